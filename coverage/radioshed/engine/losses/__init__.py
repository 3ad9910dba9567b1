"""A station's losses at receivers: on the pixels of a grid, or at points."""
