"""An FM station as the FCC's rules see it: its class, its HAAT and its contours."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from radioshed.arrays import Floats
from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.io.tables.table import squashed
from radioshed.job.haat import AZIMUTHS_DEG, read_radials
from radioshed.job.job import Job
from radioshed.models.effective_height import HAAT_AZIMUTHS_DEG, by_azimuth_m
from radioshed.models.fcc import curves
from radioshed.models.fcc.model import horizon_deg
from radioshed.planning import fcc_spacing
from radioshed.planning.fcc_spacing import DOMESTIC, StationClass, fm_rules
from radioshed.terrain.relief import height_bounds_m

LOWEST, HIGHEST = 0, 1  # the two bounds of a height; they are equal where there is terrain
SECONDARY = "secondary"
_EIGHT = HAAT_AZIMUTHS_DEG.astype(int)


class Contour(NamedTuple):
    level_dbuvm: float
    time_percent: float
    bound: int
    at_maximum_of: str | None  # a class; None for the station as it is described


class Facilities:
    """Terrain is read only when a rule asks for a height. Shapes lie in the plane of `centre`."""

    def __init__(self, job: Job, station: MountedTransmitter, centre: Site) -> None:
        self.station, self._job, self._centre = station, job, centre
        self._shapes: dict[Contour, shapely.Polygon] = {}

    @cached_property
    def country(self) -> str:
        """The name of its table of distances."""
        given = self.station.transmitter.country
        for table, words in fm_rules()["countries"].items():
            if squashed(given or "us") in words:
                return str(table)
        raise InputError(
            f"{self.station.origin}: country = {given!r:.40}, but the FCC's distances are for "
            "US, CA and MX. Correct it, or filter the station out."
        )

    @cached_property
    def stated_class(self) -> str | None:
        if (given := self.station.transmitter.station_class) is None:
            return None
        name = squashed(given).upper().removeprefix("CLASS")
        if name in fm_rules()["secondary_classes"]:
            return SECONDARY
        pairs = fm_rules()["spacing"][self.country]
        known = dict.fromkeys([*fm_rules()["classes"], *(pair.split("-")[0] for pair in pairs)])
        if name not in known:
            raise InputError(
                f"{self.station.origin}: station_class = {given!r:.40} is not a class of FM "
                f"station. Choose from: {', '.join([*known, *fm_rules()['secondary_classes']])}."
            )
        return name

    @cached_property
    def classes(self) -> list[str]:
        """All that it may have, the smallest first."""
        if self.stated_class:
            return [self.stated_class]
        erp_kw, (lowest_m, highest_m) = self.station.transmitter.radiated_kw, self.haat_m
        secondary = [SECONDARY] * fcc_spacing.may_be_secondary(erp_kw, lowest_m)
        return secondary + fcc_spacing.classes_for(erp_kw, lowest_m, highest_m)

    def class_in(self, table: str, name: str) -> str:
        """A foreign station's own class stands, if the table has it."""
        is_own = self.country == table != DOMESTIC and self.stated_class == name == "A"
        return name if is_own else fm_rules()["counts_as"].get(table, {}).get(name, name)

    @property
    def haat_m(self) -> tuple[float, float]:
        """The bounds of the mean of the eight radials."""
        if (stated_m := self.station.transmitter.effective_height_m) is not None:
            mean_m = float(by_azimuth_m(stated_m, HAAT_AZIMUTHS_DEG).mean())
            return mean_m, mean_m
        lowest_m, highest_m = self._heights_m[0][:, _EIGHT].mean(axis=1).tolist()
        return lowest_m, highest_m

    @property
    def known_haat_m(self) -> float | None:
        lowest_m, highest_m = self.haat_m
        return round(lowest_m, 1) if lowest_m == highest_m else None

    @cached_property
    def _heights_m(self) -> tuple[Floats, Floats]:
        """Each radial's HAAT, and what it lies above the mean of eight, as [bound, azimuth]."""
        transmitter, site = self.station.transmitter, self.station.site
        radials = read_radials(self._job, site, self.station.frequency_mhz)
        if (stated_m := transmitter.effective_height_m) is not None:
            haat_m = by_azimuth_m(stated_m, AZIMUTHS_DEG)
            if np.ndim(stated_m) == 0 and not radials.lack_terrain.any():  # 73.215(b)(2)(iii)
                around_m = radials.ground_m.mean(axis=1, dtype=np.float64)
                haat_m += around_m[_EIGHT].mean() - around_m
            return np.tile(haat_m, (2, 1)), np.tile(haat_m - haat_m[_EIGHT].mean(), (2, 1))
        ground_m = np.stack([radials.ground_m] * 2).astype(np.float64)
        if (is_missing := np.isnan(radials.ground_m)).any():
            azimuth, sample = np.nonzero(is_missing)
            places = site.along(AZIMUTHS_DEG[azimuth], 1000.0 * radials.distance_km[sample])
            ground_m[:, is_missing] = height_bounds_m(*places)
        at_mast_m = np.full(2, radials.at_mast_m)
        if np.isnan(radials.at_mast_m):
            at_mast_m = np.ravel(height_bounds_m(np.array([site.lon]), np.array([site.lat])))
        altitude_m = np.array([m + transmitter.height_over_m(m) for m in at_mast_m.tolist()])
        if altitude_m[HIGHEST] < at_mast_m[LOWEST] and not np.isnan(radials.at_mast_m):
            raise InputError(
                f"{self.station.origin}: the antenna is below the terrain, which is "
                f"{radials.at_mast_m:.1f} m high there. Check the position and the heights."
            )
        mean_m = ground_m.mean(axis=2)
        of_eight_m = mean_m[:, _EIGHT].mean(axis=1, keepdims=True)
        return altitude_m[:, None] - mean_m[::-1], of_eight_m - mean_m[::-1]

    def distances_km(self, contour: Contour) -> Floats:
        """On each of `AZIMUTHS_DEG`. At its class maximum, a station has no pattern (73.215(b))."""
        haat_m, above_mean_m = (each[contour.bound] for each in self._heights_m)
        erp_kw, antenna = self.station.transmitter.radiated_kw, self.station.antenna
        if contour.at_maximum_of:
            limits, antenna = StationClass.named(contour.at_maximum_of), None
            erp_kw, haat_m = limits.max_erp_kw, limits.reference_haat_m + above_mean_m
        level_dbuvm = np.full(len(haat_m), contour.level_dbuvm - 10.0 * np.log10(erp_kw))
        if antenna:
            level_dbuvm -= antenna.gain_db(AZIMUTHS_DEG, horizon_deg(haat_m))
        found_km = curves.contour_km("low_vhf", contour.time_percent, level_dbuvm, haat_m)
        return np.minimum(found_km, curves.LONGEST_KM[contour.time_percent])

    def outline(self, contour: Contour) -> tuple[Floats, Floats]:
        """Longitudes and latitudes."""
        return self.station.site.along(AZIMUTHS_DEG, 1000.0 * self.distances_km(contour))

    def shape(self, contour: Contour) -> shapely.Polygon:
        if contour not in self._shapes:
            ring = np.column_stack(self._centre.to_plane(*self.outline(contour)))
            self._shapes[contour] = shapely.make_valid(shapely.Polygon(ring))
        return self._shapes[contour]
