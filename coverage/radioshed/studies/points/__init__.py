"""Predictions at the points of a table, their errors against measurements, and calibration."""
