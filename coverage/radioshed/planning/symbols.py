"""The timing of an OFDM signal, and the bit rate that it carries."""

from dataclasses import dataclass

from radioshed.errors import InputError
from radioshed.physics.ofdm import useful_symbol_us
from radioshed.planning.numbers import Numbers


@dataclass(frozen=True)
class Timing:
    guard_us: float
    useful_us: float  # 0 if unknown: an echo outside the guard interval is then all interference
    limit_us: float  # the longest echo that the equaliser resolves
    synchronization: str
    first_signal_db: float  # how far below the strongest signal the "first" one may be


def timing_of(numbers: Numbers) -> Timing | None:
    """None for a system without a guard interval."""
    if "fft_points" in numbers:
        useful_us = useful_symbol_us(numbers["fft_points"], numbers["channel_mhz"])
        guard_us = useful_us * numbers["guard_fraction"]
    elif "guard_interval_us" in numbers and "sfn_protection_ratio_db" not in numbers:
        useful_us, guard_us = numbers.get("useful_symbol_us", 0.0), numbers["guard_interval_us"]
    else:
        return None
    limit_us = useful_us + guard_us
    if useful_us and "equaliser_share" in numbers:
        limit_us = min(limit_us, useful_us * numbers["equaliser_share"])
    if limit_us < guard_us * 0.999:
        raise InputError(
            f"{numbers.scenario.origin('service', 'pilot_pattern')}: the pilots resolve echoes "
            f"up to {limit_us:.0f} µs, but the guard interval is {guard_us:.0f} µs. "
            "Choose a denser pilot_pattern or a shorter guard_interval."
        )
    rule = numbers.choice("synchronization")
    first_signal_db = float(numbers["first_signal_db"]) if rule == "first" else 0.0
    limit_us = max(limit_us, guard_us)
    return Timing(float(guard_us), float(useful_us), float(limit_us), rule, first_signal_db)


def net_bit_rate_mbit_per_s(numbers: Numbers) -> float | None:
    """Data cells a second, times the useful bits of each, less the guard interval's share."""
    if "bits_per_cell" not in numbers:
        return numbers.get("net_bit_rate_mbit_per_s")
    gross = numbers["data_cells_per_us"] * numbers["bits_per_cell"]
    return gross * numbers.get("payload_share", 1.0) / (1.0 + numbers.get("guard_fraction", 0.0))
