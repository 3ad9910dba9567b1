"""What a receiver is tuned to."""

from typing import NamedTuple


class Carrier(NamedTuple):
    """A frequency with the system on it."""

    frequency_mhz: float
    system: str = ""  # empty for that of `[service]`
    bandwidth_mhz: float = 0.0  # of a mobile carrier, if it is not that of its system's rules
