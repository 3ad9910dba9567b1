"""The FCC's propagation curves for FM and television."""
