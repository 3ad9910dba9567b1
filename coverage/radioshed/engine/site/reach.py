"""How far a station can serve or interfere, whatever the terrain: one radial over level ground."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.site.standing import highest_altitude_m
from radioshed.engine.station import Station
from radioshed.geo.geodesy import Site
from radioshed.geo.zones import INLAND, SEA
from radioshed.models.base import Model
from radioshed.models.paths import FIRST_RECEIVER, Paths
from radioshed.models.prediction import TROPOSPHERIC_LOSS, Prediction
from radioshed.planning.carriers import Carrier
from radioshed.planning.fields import channel_of
from radioshed.planning.rules import ServiceRules
from radioshed.planning.services import Services
from radioshed.terrain.relief import height_bounds_m

# How far under the threshold a nuisance field stops counting. It then raises a power sum by
# 0.14 dB; in the simplified multiplication it costs 0.5 % of locations.
_NEGLIGIBLE_DB, _NEGLIGIBLE_MULTIPLIED_DB = 15.0, 30.0
HILLTOP_M = 300.0  # a receiver on high ground sees further than one on the plain
FARTHEST_M = 1_000_000.0  # where the treaties' methods end; a sky wave goes on
TOP_OF_HF_MHZ = 30.0
_SCOUT_SAMPLES = 500
_AROUND_THE_MAST_M, _EDGE_ALLOWANCE = np.array([0.0, 3e3, 8e3, 15e3]), 1.1
_SCOUT_LATITUDES_DEG, _HEIGHTS_PER_OCTAVE, _FREQUENCIES_PER_OCTAVE = 5.0, 3, 6
# What weakens a field for part of the time or of the locations, and so cannot be relied on.
_PASSING_LOSSES = frozenset(
    {"rain_rate_mm_per_h", "rain_outage_percent", "fog_g_per_m3", "fading", "rx_clutter_percent"}
)


class Reach(NamedTuple):
    by_carrier_m: dict[Carrier, float]  # for each that is wanted
    cut_at_m: float | None  # where the model ends, if the station still counts there


def interference_reach(
    station: Station,
    services: Services,
    wanted: Sequence[Carrier],
    *,
    may_cross_sea: bool,
    more_db: float = 0.0,
) -> Reach:
    """How far a station counts as an interferer, if it were stronger by `more_db`.

    The wanted carriers must have one percentage of time for interferers.
    """
    rules = services.rules(wanted[0]) if wanted else services.main
    greatest_m, *on_land = _level_fields(station, rules)
    at_sea = _level_fields(station, rules, SEA)[1:] if may_cross_sea else on_land  # with ducts
    steady, tropospheric = np.fmax(on_land, at_sea) + (more_db + max(station.other_part_db, 0.0))
    last = {}
    for carrier in wanted:
        coupling = services.coupling(carrier, station.carrier)
        assert coupling is not None
        nuisance_dbuvm = np.maximum(steady + coupling[0], tropospheric + coupling[1])
        counts = nuisance_dbuvm >= negligible_dbuvm(services, carrier)
        last[carrier] = _last_of(counts | (steady >= coupling.overload_dbuvm - _NEGLIGIBLE_DB))
    step_m = greatest_m / _SCOUT_SAMPLES
    return Reach(
        {each: min((sample + 1) * step_m, greatest_m) for each, sample in last.items()},
        greatest_m if _SCOUT_SAMPLES in last.values() else None,
    )


def level_excess_db(
    station: Station, services: Services, wanted: Carrier, distance_m: float
) -> float:
    """By how much its nuisance field over level land passes the negligible, at this distance."""
    coupling = services.coupling(wanted, station.carrier)
    assert coupling is not None
    greatest_m, steady, tropospheric = _level_fields(station, services.rules(wanted))
    nuisance_dbuvm = np.maximum(steady + coupling[0], tropospheric + coupling[1])
    at = max(int(distance_m / greatest_m * _SCOUT_SAMPLES) - FIRST_RECEIVER, 0)
    return float(nuisance_dbuvm[at:].max(initial=-np.inf)) - negligible_dbuvm(services, wanted)


def service_bound_m(station: Station, services: Services) -> float:
    """A distance that a station's service is unlikely to pass."""
    rules = services.rules(station.carrier)
    greatest_m, steady_dbuvm, _ = _level_fields(station, rules)
    last = _last_of(steady_dbuvm >= rules.threshold_dbuvm(station.frequency_mhz))
    return (last + 1) * greatest_m / _SCOUT_SAMPLES


def edge_bound_m(station: Station, services: Services) -> float:
    """A distance that the edge of its service does not pass, whatever terrain is missing.

    Beyond an edge most ground is unserved, so lone hills do not move it. It is found over a smooth
    earth as low as the ground around the mast can be; docs/compatibility.md has the evidence.
    """
    rules = services.rules(station.carrier)
    around = station.site.along(np.arange(0.0, 360.0, 30.0)[:, None], _AROUND_THE_MAST_M)
    base_m = float(height_bounds_m(*around)[0].mean())
    greatest_m, steady_dbuvm, _ = _level_fields(station, rules, INLAND, base_m, 0.0)
    last = _last_of(steady_dbuvm >= rules.threshold_dbuvm(station.frequency_mhz))
    return _EDGE_ALLOWANCE * (last + 1) * greatest_m / _SCOUT_SAMPLES


def negligible_db(rules: ServiceRules) -> float:
    is_multiplied = any(band.is_multiplied for band in rules.bands)
    return _NEGLIGIBLE_MULTIPLIED_DB if is_multiplied else _NEGLIGIBLE_DB


def negligible_dbuvm(services: Services, carrier: Carrier) -> float:
    """The nuisance field under which an interferer no longer counts."""
    rules = services.rules(carrier)
    channel = channel_of(rules, carrier.frequency_mhz)
    return channel.threshold_dbuvm - channel.noise_below_db - negligible_db(rules)


def interfering_models(model: Model, percent: float) -> tuple[Model, Model]:
    """Steady and tropospheric: median over locations, in clear air.

    A model that gives only medians over time serves as both.
    """
    steady = model.varied({"time_percent": 50.0, "location_percent": 50.0}, _PASSING_LOSSES)
    if percent < steady.time_range_percent[0]:
        return steady, steady
    return steady, steady.varied({"time_percent": percent})


def _last_of(counts: np.ndarray) -> int:
    return FIRST_RECEIVER + int(np.flatnonzero(counts).max(initial=0))


def _level_fields(
    station: Station,
    rules: ServiceRules,
    zone: int = INLAND,
    base_m: float = 0.0,
    hill_m: float = HILLTOP_M,
) -> tuple[float, Floats, Floats]:
    """The length of the radial, and the steady and tropospheric fields along it."""
    scout, site = _scout(station, base_m, hill_m), station.site
    if scout.needs_terrain:  # a rough guide anyway, which similar stations can then share
        site = Site(_SCOUT_LATITUDES_DEG * round(site.lat / _SCOUT_LATITUDES_DEG), 0.0)
    greatest_m, *losses_db = _level_losses(
        *interfering_models(scout, rules.tropospheric_time_percent), site, zone
    )
    lossless_dbuvm = scout.field_dbuvm(0.0, station.transmitter.radiated_kw)
    return greatest_m, lossless_dbuvm - losses_db[0], lossless_dbuvm - losses_db[1]


@functools.lru_cache(maxsize=4096)
def _level_losses(
    scout: Model, tropospheric: Model, site: Site, zone: int
) -> tuple[float, Floats, Floats]:
    greatest_m = 1000.0 * scout.distance_range_km[1]
    if not scout.has_skip_zone:
        greatest_m = min(greatest_m, FARTHEST_M)
    step_m = greatest_m / _SCOUT_SAMPLES
    shape = (1, _SCOUT_SAMPLES + 1)
    paths = Paths.radials(
        step_m / 1000.0,
        np.zeros(shape),
        None,
        np.full(shape, SEA if scout.uses_ground_constants else zone),
        tx_height_m=scout.tx_height_m,
        rx_height_m=scout.rx_height_m,
        tx_lat=site.lat,
        azimuth_deg=np.array([90.0]),
    )
    paths.tx_lon = site.lon
    losses = Prediction(scout, (), tropospheric)(paths)
    return greatest_m, losses["basic_loss_db"], losses[TROPOSPHERIC_LOSS]


def _scout(station: Station, base_m: float, hill_m: float) -> Model:
    """The station's model over ground at `base_m`, with the receiver on a hill over that."""
    model = station.model
    altitude_m = highest_altitude_m(station) - min(
        np.nan_to_num(station.ground_m, nan=base_m), base_m
    )
    if highest := model.at_its_highest(altitude_m):
        return highest
    if not model.needs_terrain:
        return model.varied({"tx_height_m": _within(model, altitude_m)})
    of_the_receiver = frozenset(key for key in model.model_fields_set if key.startswith("rx_"))
    higher = math.ceil(_HEIGHTS_PER_OCTAVE * math.log2(max(altitude_m, 1.0))) / _HEIGHTS_PER_OCTAVE
    lower = (
        math.floor(_FREQUENCIES_PER_OCTAVE * math.log2(model.frequency_mhz))
        / _FREQUENCIES_PER_OCTAVE
    )
    changes = {
        "tx_height_m": _within(model, 2.0**higher),
        "rx_height_m": _within(model, hill_m + model.rx_height_m),
        "frequency_mhz": max(2.0**lower, model.frequency_range_mhz[0]),
    }
    return model.varied(changes, of_the_receiver)


def _within(model: Model, height_m: float) -> float:
    return float(min(max(height_m, model.height_range_m[0]), model.height_range_m[1]))
