"""References on the British and Irish national grids."""

import re

BRITISH, IRISH = "EPSG:27700", "EPSG:29903"
_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"  # five rows of five squares, from the north-west
_REFERENCE = re.compile(r"(?:I?([A-HJ-Z])|([HJNOSTX])([A-HJ-Z]))((?:\d\d){2,5})", re.ASCII)


def parse_grid_reference(cell: str) -> tuple[str, float, float]:
    """The CRS, easting and northing of the south-west corner of a square such as NT 500 294."""
    letters_and_digits = re.findall(r"\d+|[^\d\s]+", cell.upper())
    found = _REFERENCE.fullmatch("".join(letters_and_digits))
    lengths = {len(part) for part in letters_and_digits if part.isdigit()}
    if not found or len(lengths) > 1:
        raise ValueError("is not a British or Irish grid reference. Write it like NT 5006 2941.")
    irish, major, minor, digits = found.groups()
    half = len(digits) // 2
    east_m, north_m = (int(part) * 10.0 ** (5 - half) for part in (digits[:half], digits[half:]))
    row, column = divmod(_LETTERS.index(irish or minor), 5)
    east_m, north_m = east_m + 1e5 * column, north_m + 1e5 * (4 - row)
    if irish:
        return IRISH, east_m, north_m
    row, column = divmod(_LETTERS.index(major), 5)
    return BRITISH, east_m + 5e5 * (column - 2), north_m + 5e5 * (3 - row)  # S holds the origin
