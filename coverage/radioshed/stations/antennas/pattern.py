"""An antenna's pattern in its own frame, with what its source says about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from radioshed.arrays import Floats

FAR_IN_FREQUENCY = 1.25  # the ratio from which a pattern is for another band


class Use(NamedTuple):
    """The properties of a station that its antenna's pattern depends on."""

    frequency_mhz: float | None = None
    polarization: str | None = None
    electrical_tilt_deg: float = 0.0
    height_m: float | None = None


class Shape(Protocol):
    """Gain against direction, with a maximum of 0 dB."""

    @property
    def digest(self) -> str:
        """Equal only for shapes with equal gains."""

    @property
    def peak_tilt_deg(self) -> float | None:
        """How far the beam points below the horizon; None if elevation makes no difference."""

    def gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """For flat float64 arrays: azimuth clockwise from the boresight, elevation upward."""


@dataclass(frozen=True, slots=True)
class Pattern:
    """One pattern of an antenna. A file may hold several, by frequency, tilt and polarisation."""

    name: str
    shape: Shape
    gain_dbi: float | None = None  # for information: never added to an ERP
    frequency_mhz: float | None = None
    polarization: str | None = None
    stated_tilt_deg: float | None = None  # electrical, and already in the shape
    steering_deg: float = 0.0  # electrical, in azimuth, and already in the shape
    model: str = ""  # the antenna that it belongs to, in a file of several
    rotation_deg: float = 0.0  # a mounting that the file asks for, and that is not in the shape
    mechanical_tilt_deg: float = 0.0
    tilt_toward_deg: float = 0.0  # clockwise from the boresight
    stands_on_ground: bool = False  # so it cannot be tilted
    includes_ground: bool = False  # the wave reflected by real ground is part of the shape
    figures: Mapping[str, float] = field(default_factory=dict)  # computed from the dimensions
    assumptions: tuple[str, ...] = ()

    @property
    def electrical_tilt_deg(self) -> float:
        """The downtilt that the shape has: as stated, unless the beam points elsewhere."""
        peak_deg, stated_deg = self.shape.peak_tilt_deg or 0.0, self.stated_tilt_deg
        agrees = stated_deg is not None and abs(stated_deg - peak_deg) <= 1.5
        return (stated_deg or 0.0) if agrees else peak_deg
