"""Antennas known by their pattern alone: listed values, or a sector's beamwidths."""

import functools
from typing import Annotated

import numpy as np
from pydantic import Field

from radioshed.io.settings import Number
from radioshed.stations.antennas.cuts import MAX_ATTENUATION_DB, Cut, Cuts, join_cuts
from radioshed.stations.antennas.designs.design import Design, Tilt, given_or_default
from radioshed.stations.antennas.formats.text import make_cut
from radioshed.stations.antennas.pattern import Pattern, Use

Attenuation = Annotated[float, Field(strict=True, ge=0, le=MAX_ATTENUATION_DB)]
Elevation = Annotated[float, Field(strict=True, ge=-90, le=90)]


class Listed(Design):
    """Attenuations evenly spaced clockwise from the boresight, and perhaps some by elevation."""

    attenuation_db: tuple[Attenuation, ...] = Field(min_length=1, max_length=36_000)
    elevation_deg: tuple[Elevation, ...] = ()
    elevation_attenuation_db: tuple[Attenuation, ...] = ()

    def pattern(self, use: Use) -> Pattern:
        if len(self.elevation_deg) != len(self.elevation_attenuation_db):
            raise ValueError("give one elevation_attenuation_db for each elevation_deg.")
        vertical = None
        if self.elevation_deg:
            pairs = zip(self.elevation_deg, self.elevation_attenuation_db, strict=True)
            points = [(-up_deg, loss_db) for up_deg, loss_db in pairs]
            vertical = make_cut(points, "attenuation_db", "elevation_deg", is_vertical=True)
        notes = ["The least attenuation is taken as 0 dB."] if min(self.attenuation_db) else []
        shape = join_cuts(self.attenuation_db, vertical)
        return Pattern("listed values", shape, assumptions=tuple(notes))


class Sector(Design):
    """The parabolic beam of 3GPP TR 36.814: 12 (angle / beamwidth)² dB, down to a floor."""

    horizontal_beamwidth_deg: Number = Field(ge=1, le=360)  # 360 is the same all around
    vertical_beamwidth_deg: Number | None = Field(None, ge=0.5, le=180)
    front_to_back_db: Number | None = Field(None, gt=3, le=100)
    side_lobe_db: Number | None = Field(None, gt=3, le=100)  # of the vertical cut
    electrical_tilt_deg: Tilt = 0.0

    def pattern(self, use: Use) -> Pattern:
        notes: list[str] = []
        back_db = side_db = 0.0
        if self.horizontal_beamwidth_deg < 360.0:
            back_db = given_or_default(self.front_to_back_db, "front_to_back_db", notes)
        elif self.front_to_back_db:
            raise ValueError("a beam 360° wide has no back. Remove front_to_back_db.")
        if self.vertical_beamwidth_deg:
            side_db = given_or_default(self.side_lobe_db, "side_lobe_db", notes)
        elif self.side_lobe_db or self.electrical_tilt_deg:
            raise ValueError("a tilt or side lobes need a vertical_beamwidth_deg. Add it.")
        shape = _sector_cuts(self, back_db, side_db)
        tilt_deg = self.electrical_tilt_deg
        return Pattern("sector", shape, stated_tilt_deg=tilt_deg, assumptions=tuple(notes))


@functools.lru_cache(maxsize=1024)
def _sector_cuts(sector: Sector, back_db: float, side_db: float) -> Cuts:
    width_deg, height_deg = sector.horizontal_beamwidth_deg, sector.vertical_beamwidth_deg
    around_deg = np.linspace(-180.0, 180.0, 361 if width_deg >= 20.0 else 3601)[:-1]
    across_db = 12.0 * (around_deg / width_deg) ** 2
    # A wide beam's parabola ends above the floor; this term, 0 in the beam, brings it there.
    behind = np.clip(
        (np.abs(around_deg) - width_deg / 2.0) / max(180.0 - width_deg / 2.0, 1.0), 0, 1
    )
    across_db += max(back_db - across_db[0], 0.0) * behind**2
    horizontal, vertical = Cut(around_deg, np.minimum(across_db, back_db)), None
    if height_deg:
        down_deg = np.linspace(-90.0, 90.0, 721 if height_deg >= 5.0 else 3601)
        down_db = 12.0 * ((down_deg - sector.electrical_tilt_deg) / height_deg) ** 2
        vertical = Cut(down_deg, np.minimum(down_db, side_db))
    return join_cuts(horizontal, vertical, max(back_db, side_db))
