"""A transmitter on the terrain: its ground, radius and coast."""
