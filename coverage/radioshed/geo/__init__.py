"""Positions, grids and sets of receivers."""
