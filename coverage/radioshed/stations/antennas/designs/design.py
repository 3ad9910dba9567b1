"""What the tables of all antenna types share."""

from abc import abstractmethod
from typing import Annotated

from pydantic import Field

from radioshed.data.tables import default, describe_default
from radioshed.io.settings import Table
from radioshed.physics.antenna_gain import in_wavelengths
from radioshed.stations.antennas.pattern import Pattern, Use

Length = Annotated[float, Field(strict=True, ge=1e-6, le=1e5)]
Count = Annotated[int, Field(strict=True, ge=1, le=64)]
Tilt = Annotated[float, Field(strict=True, ge=-45, le=45)]
Efficiency = Annotated[float, Field(strict=True, ge=0.1, le=1)]


class Design(Table):
    @abstractmethod
    def pattern(self, use: Use) -> Pattern:
        """Raises `ValueError` where the dimensions do not suit the frequency."""


def frequency_mhz(use: Use) -> float:
    if use.frequency_mhz is None:
        raise ValueError("its pattern depends on the frequency. Give --frequency-mhz.")
    return use.frequency_mhz


def wavelengths(length_m: float, use: Use) -> float:
    return in_wavelengths(length_m, frequency_mhz(use))


def check_extent(what: str, extent_wavelengths: float, most: float) -> None:
    """Larger antennas have lobes too narrow for the table of directions."""
    if extent_wavelengths > most:
        raise ValueError(
            f"{what} is {extent_wavelengths:.3g} wavelengths, but at most {most:g} can be "
            "computed. Check the unit, or give the pattern as a file."
        )


def given_or_default(value: float | None, key: str, notes: list[str]) -> float:
    if value is not None:
        return value
    notes.append(describe_default(key, "antenna_defaults"))
    return default(key, "antenna_defaults")
