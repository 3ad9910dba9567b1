"""`link`: one path from a transmitter to a place."""
