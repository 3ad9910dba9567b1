"""The timing of OFDM symbols, and the useful share of an echo.

The symbols are those of ETSI EN 300 744, and the weighting is the EBU's practice for SFNs.
"""

from radioshed.jit.compiled import formula
from radioshed.physics.checks import require_positive

__all__: list[str] = []


def useful_symbol_us(fft_points: int, channel_mhz: float) -> float:
    """The length of a DVB-T or DVB-T2 symbol without its guard interval, in 5 to 10 MHz.

    >>> useful_symbol_us(8192, 8.0)
    896.0
    """
    require_positive(fft_points=fft_points, channel_mhz=channel_mhz)
    return fft_points * 7.0 / (8.0 * channel_mhz)


@formula
def useful_share(delay_us: float, useful_us: float, guard_us: float, limit_us: float) -> float:
    """The share of an echo's power that is useful, by its delay after the window's start.

    1 within the guard interval Tg, then ((Tu − excess) / Tu)² on either side, and 0 beyond
    the equaliser's limit Tp: outside Tg − Tp to Tp. The rest of the power interferes.
    """
    excess_us = max(-delay_us, delay_us - guard_us)
    if excess_us <= 0.0:
        return 1.0
    if excess_us > min(limit_us - guard_us, useful_us):
        return 0.0
    return (1.0 - excess_us / useful_us) ** 2
