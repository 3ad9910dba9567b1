"""Codes for the kinds of ground, as in the profiles of ITU-R Study Group 3."""

# Radio-climatic zones (ITU-R P.1812-8, Table 3).
SEA = 1
COASTAL_LAND = 3
INLAND = 4

# Categories of ground cover (Table 2). Trees and forest count as urban.
UNKNOWN_COVER = 0
WATER = 1
OPEN = 2
SUBURBAN = 3
URBAN = 4
DENSE_URBAN = 5
