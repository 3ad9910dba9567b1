"""Population, zones and licence contours."""
