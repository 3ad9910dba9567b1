"""Questions about single sites, which need no map: the ground, the summit nearby, the pattern."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.job.inputs.cover import Files
from radioshed.job.inputs.terrain import TerrainInputs
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario
from radioshed.stations.antennas.mounting import mount, omnidirectional
from radioshed.stations.sectors import sectors_of
from radioshed.stations.transmitter import Transmitter
from radioshed.terrain.catalogue import Catalogue
from radioshed.terrain.copernicus import PRODUCTS
from radioshed.terrain.ground import Ground

AZIMUTHS_DEG = np.arange(0.0, 360.0, 2.0)
ELEVATIONS_DEG = np.arange(-90.0, 90.5, 0.5)
_STEPS_TO_THE_RIM = 100
_FINEST_STEP_M, _STEP_AT_A_MAST_M = 5.0, 30.0


class Summit(NamedTuple):
    lat: float
    lon: float
    ground_m: float


class Cuts(NamedTuple):
    """Through the main beam of an antenna as it is mounted, in dB below the maximum."""

    horizontal_db: list[float]  # at `AZIMUTHS_DEG`
    vertical_db: list[float]  # at `ELEVATIONS_DEG`
    description: str
    erp_kw: float  # in that beam


def highest_point(scenario: Scenario, lat: float, lon: float, radius_m: float) -> Summit:
    """Of the terrain within a radius; of equally high points, the nearest."""
    step_m = max(radius_m / _STEPS_TO_THE_RIM, _FINEST_STEP_M)
    steps = np.arange(-int(radius_m / step_m), int(radius_m / step_m) + 1)
    places_m = step_m * (steps + 1j * steps[:, None]).ravel()
    places_m = places_m[np.argsort(abs(places_m), kind="stable")]
    places_m, site = places_m[abs(places_m) <= radius_m], Site(lat, lon)
    heights_m = _heights_m(scenario, site, places_m, step_m)
    best = places_m[[np.nanargmax(heights_m)]]
    (lon,), (lat,) = site.from_plane(best.real, best.imag)
    return Summit(float(lat), float((lon + 180.0) % 360.0 - 180.0), float(np.nanmax(heights_m)))


def keys_after_a_move(scenario: Scenario, entry: Mapping[str, Any]) -> dict[str, Any]:
    """What must change when a station leaves its site; None removes a key.

    Heights above the sea and effective heights belong to the old site. The mast keeps its length.
    """
    changes = dict.fromkeys(entry.keys() & {"ground_m", "effective_height_m", "height_amsl_m"})
    if "height_amsl_m" in entry:
        ground_m = entry.get("ground_m")
        if ground_m is None:
            site = Site(entry["lat"], entry["lon"])
            ground_m = _heights_m(scenario, site, np.zeros(1, complex), _STEP_AT_A_MAST_M)[0]
        changes["height_m"] = np.subtract(entry["height_amsl_m"], ground_m).round(1).tolist()
    return changes


def antenna_cuts(scenario: Scenario, entry: Mapping[str, Any]) -> list[Cuts]:
    """For each sector of a valid entry of `[[transmitters]]`."""
    found = []
    for sector in sectors_of(entry):
        part = Transmitter(**sector).component(scenario.receiver.polarization)
        antenna = mount(part, scenario.resolve, scenario.origin()) or omnidirectional()
        gains_db = antenna.gain_db(AZIMUTHS_DEG, ELEVATIONS_DEG[:, None]).clip(-100.0).round(2)
        level_first = np.argsort(abs(ELEVATIONS_DEG), kind="stable")
        row = level_first[gains_db[level_first].max(axis=1).argmax()]
        cuts = gains_db[row], gains_db[:, gains_db[row].argmax()]
        found.append(
            Cuts(cuts[0].tolist(), cuts[1].tolist(), antenna.description, part.radiated_kw)
        )
    return found


def local_terrain(scenario: Scenario) -> Catalogue:
    """The terrain's files, without those that are fetched as they are needed."""
    paths = scenario.terrain.path if scenario.terrain else ()
    if local := [path for path in paths if path.lower() not in PRODUCTS]:
        return Files(scenario, "terrain", local, Notes(), {}).catalogue
    return Catalogue([], None, "terrain", "")


def _heights_m(scenario: Scenario, site: Site, places_m: np.ndarray, step_m: float) -> Floats:
    """At places east + j north of a site; NaN where there is no terrain."""
    radius_m = float(abs(places_m).max()) + step_m
    terrain = TerrainInputs(scenario, Notes()).around(site, radius_m, step_m)
    east_m, north_m = places_m.real.copy(), places_m.imag.copy()
    heights_m = Ground(terrain, site, radius_m).at(east_m, north_m).height_m
    if not terrain.all_files or np.isnan(heights_m).all():
        raise InputError(
            f"There is no terrain at {site.lat:.4f}, {site.lon:.4f}. Check the position, or add "
            "terrain to terrain.path."
        )
    return heights_m
