"""Which stations interfere, out to what distance, and how their fields are found."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.fallback import Fallback
from radioshed.engine.site.effective_heights import effective_heights_of
from radioshed.engine.station import Station
from radioshed.geo.geodesy import Site
from radioshed.geo.zones import INLAND, SEA
from radioshed.job.inputs.conditions import varied
from radioshed.job.job import Study
from radioshed.job.siting import Siting
from radioshed.models.base import Model
from radioshed.models.paths import FIRST_RECEIVER, Paths
from radioshed.models.prediction import RARE_LOSS, Prediction
from radioshed.planning.service import ServiceRules

# How far under the threshold a nuisance field stops counting. It then raises a power sum by
# 0.14 dB; in the simplified multiplication it costs 0.5 % of locations.
_NEGLIGIBLE_DB, _NEGLIGIBLE_MULTIPLIED_DB = 15.0, 30.0
_HILLTOP_M = 300.0  # a receiver on high ground sees further than one on the plain
FARTHEST_M = 1_000_000.0  # where the treaties' methods end; a sky wave goes on
TOP_OF_HF_MHZ = 30.0
_SCOUT_SAMPLES = 500
_SCOUT_LATITUDES_DEG, _HEIGHTS_PER_OCTAVE, _FREQUENCIES_PER_OCTAVE = 5.0, 3, 6
# What weakens a field for part of the time or of the locations, and so cannot be relied on.
_PASSING_LOSSES = frozenset(
    {"rain_rate_mm_per_h", "rain_outage_percent", "fog_g_per_m3", "fading", "rx_clutter_percent"}
)


class Victims(NamedTuple):
    """Discs in which a service is protected, as seen from one station."""

    azimuth_deg: Floats
    distance_m: Floats
    radius_m: Floats

    @property
    def gap_m(self) -> float:
        """To the nearest disc."""
        return float((self.distance_m - self.radius_m).min(initial=math.inf))


@dataclass(frozen=True)
class Interferer:
    station: Station
    reach_m: float
    victims: Victims  # those that its reach meets, on frequencies that it can disturb
    prediction: Prediction | None  # steady and rare; None if it does not stand on the terrain
    fallback: Fallback | None  # for the paths without terrain
    reaches_m: Mapping[float, float] = field(default_factory=dict)  # by wanted frequency

    @property
    def is_left_out(self) -> bool:
        return self.prediction is None and self.fallback is None


class _Discs(NamedTuple):
    id: np.ndarray
    lon: Floats
    lat: Floats
    radius_m: Floats


def find_interferers(
    study: Study, siting: Siting, wanted: Sequence[Station], sources: Iterable[Station]
) -> list[Interferer]:
    """Those of `sources` that can disturb a wanted station within its radius."""
    rules = study.rules
    assert rules is not None
    by_channel = defaultdict(list)
    for station in wanted:
        site = station.site
        by_channel[station.frequency_mhz].append((station.id, site.lon, site.lat, station.radius_m))
    discs = {mhz: _Discs(*np.array(rows).T) for mhz, rows in by_channel.items()}
    sources = list(sources)
    disturbed = {
        mhz: [victim_mhz for victim_mhz in discs if rules.protection_db(victim_mhz, mhz)]
        for mhz in {station.frequency_mhz for station in sources}
    }
    candidates = []
    for station in sources:
        seen = {mhz: _seen_from(station, discs[mhz]) for mhz in disturbed[station.frequency_mhz]}
        if any(each.gap_m < farthest_reach_m(study, station) for each in seen.values()):
            candidates.append((station, seen))
    place_sources(study, siting, [station for station, _ in candidates])

    found = []
    for station, seen in candidates:
        own_m = zip(seen, reaches_m(study, station, list(seen)), strict=True)
        if met_m := {mhz: reach_m for mhz, reach_m in own_m if seen[mhz].gap_m < reach_m}:
            every = Victims(*map(np.concatenate, zip(*seen.values(), strict=True)))
            is_met = every.distance_m - every.radius_m < max(met_m.values())
            found.append((station, met_m, Victims(*(values[is_met] for values in every))))
    fallbacks = fallbacks_of(study, siting, [station for station, _, _ in found])
    for station, *_ in found:
        siting.describe_antenna(station)
    limit_km = study.scenario.area.interference_radius_km
    study.notes.assume(
        f"An interferer counts until its nuisance field over level land or sea, on a hill of "
        f"{_HILLTOP_M:g} m, is {_negligible_db(rules):g} dB under the threshold"
        + (f", and at most to {limit_km:g} km." if limit_km else ".")
    )
    interferers = [
        Interferer(s, max(met_m.values()), victims, unwanted_prediction(study, s), fallback, met_m)
        for (s, met_m, victims), fallback in zip(found, fallbacks, strict=True)
    ]
    for interferer in interferers:
        _warn_of_range(study, interferer)
    return interferers


def _warn_of_range(study: Study, interferer: Interferer) -> None:
    """Its paths can be far longer than those of any wanted station."""
    if interferer.prediction:
        station, victims = interferer.station, interferer.victims
        longest_m = min(interferer.reach_m, (victims.distance_m + victims.radius_m).max())
        for caution in interferer.prediction.model.cautions(station.site.lat, longest_m / 1000.0):
            study.notes.warn(caution.code, caution.message, station.name)


def farthest_reach_m(study: Study, station: Station) -> float:
    """A bound on a station's reach that needs neither its model nor its terrain."""
    limit_m = 1000.0 * (study.scenario.area.interference_radius_km or math.inf)
    return limit_m if station.frequency_mhz <= TOP_OF_HF_MHZ else min(limit_m, FARTHEST_M)


def place_sources(study: Study, siting: Siting, stations: Sequence[Station]) -> None:
    """Give the stations that are not mapped their models, and their ground where there is any."""
    others = [station for station in stations if station.surroundings is None]
    siting.configure(others)
    near = [station for station in others if study.has_ground_at(station.site)]
    for station in others:
        station.ground_m, station.outline = math.nan, None
    siting.stand(near, [study.conditions.step_m(s.configured) for s in near], is_lenient=True)
    for station in near:
        station.surroundings = None


def unwanted_prediction(study: Study, station: Station) -> Prediction | None:
    """Median over locations, in clear air; None for a station off the terrain."""
    if math.isnan(station.ground_m):
        return None
    steady, rare = _steady_and_rare(study, station, station.configured)
    study.notes.assume(*(line for line in rare.assumptions() if "the default:" in line))
    return study.conditions.prediction(steady, station.antenna, rare_model=rare)


def fallbacks_of(
    study: Study, siting: Siting, stations: Sequence[Station]
) -> list[Fallback | None]:
    """From the effective heights that a station states, or else that its terrain gives."""
    assert study.rules is not None
    terrain = study.scenario.terrain
    if terrain is None or terrain.missing == "sea":  # no path can lack terrain
        return [None] * len(stations)
    unstated = [
        station
        for station in stations
        if station.transmitter.effective_height_m is None and not math.isnan(station.ground_m)
    ]
    derived = effective_heights_of(study, siting, unstated)
    fallbacks = []
    for station in stations:
        height_m = station.transmitter.effective_height_m
        if station.id in derived:
            height_m = derived[station.id].filled_m
        conditions = study.conditions.rx_height_m, study.rules.rare_time_percent
        fallbacks.append(None if height_m is None else Fallback.of(station, height_m, *conditions))
    return fallbacks


def reaches_m(
    study: Study, station: Station, wanted_mhz: Sequence[float], more_db: float = 0.0
) -> list[float]:
    """How far a station counts as an interferer, for each of these wanted frequencies."""
    assert study.rules is not None
    greatest_m, steady, rare = _scouted(study, station)
    if study.scenario.terrain and not math.isnan(station.ground_m):  # ducts carry far over sea
        steady, rare = np.fmax((steady, rare), _scouted(study, station, SEA)[1:])
    more_db += max(station.radiation().emission.other_part_db, 0.0)
    last = [
        _last_that_matters(study.rules, station, mhz, steady + more_db, rare + more_db)
        for mhz in wanted_mhz
    ]
    limit_m = 1000.0 * (study.scenario.area.interference_radius_km or math.inf)
    if max(last) == _SCOUT_SAMPLES and greatest_m < min(limit_m, FARTHEST_M):
        name = station.configured.name
        message = f"{name} ends at {greatest_m / 1000:g} km: interference is cut off there."
        study.notes.warn("model_range", message, station.name)
    step_m = greatest_m / _SCOUT_SAMPLES
    return [min((sample + 1) * step_m, greatest_m, limit_m) for sample in last]


def service_bound_m(study: Study, station: Station) -> float:
    """A distance that a station's service is unlikely to pass, whatever the terrain."""
    assert study.rules is not None
    greatest_m, steady_dbuvm, _ = _scouted(study, station)
    serves = steady_dbuvm >= study.rules.threshold_dbuvm(station.frequency_mhz)
    last = FIRST_RECEIVER + int(np.flatnonzero(serves).max(initial=0))
    return (last + 1) * greatest_m / _SCOUT_SAMPLES


def _scouted(study: Study, station: Station, zone: int = INLAND) -> tuple[float, Floats, Floats]:
    """The length of one radial over level ground, and the steady and rare fields along it."""
    scout, site = _scout(station), station.site
    if scout.needs_terrain:  # a rough guide anyway, which similar stations can then share
        site = Site(_SCOUT_LATITUDES_DEG * round(site.lat / _SCOUT_LATITUDES_DEG), 0.0)
    models = _steady_and_rare(study, station, scout)
    greatest_m, steady_db, rare_db = _level_losses(*models, site, zone)
    lossless_dbuvm = scout.field_dbuvm(0.0, station.transmitter.radiated_kw)
    return greatest_m, lossless_dbuvm - steady_db, lossless_dbuvm - rare_db


@functools.lru_cache(maxsize=4096)
def _level_losses(scout: Model, rare: Model, site: Site, zone: int) -> tuple[float, Floats, Floats]:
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
    losses = Prediction(scout, (), rare)(paths)
    return greatest_m, losses["basic_loss_db"], losses[RARE_LOSS]


def _last_that_matters(
    rules: ServiceRules, station: Station, wanted_mhz: float, steady: Floats, rare: Floats
) -> int:
    ratios_db = rules.protection_db(wanted_mhz, station.frequency_mhz)
    assert ratios_db is not None
    nuisance_dbuvm = np.maximum(steady + ratios_db[0], rare + ratios_db[1])
    matters = nuisance_dbuvm >= rules.threshold_dbuvm(wanted_mhz) - _negligible_db(rules)
    return FIRST_RECEIVER + int(np.flatnonzero(matters).max(initial=0))


def _negligible_db(rules: ServiceRules) -> float:
    is_multiplied = any(band.is_multiplied for band in rules.bands)
    return _NEGLIGIBLE_MULTIPLIED_DB if is_multiplied else _NEGLIGIBLE_DB


def _scout(station: Station) -> Model:
    """The station's model with its ground lowered to the sea, which no terrain can better much."""
    model, transmitter = station.configured, station.transmitter
    if math.isnan(station.ground_m):
        stated_m = (transmitter.ground_m or _HILLTOP_M) + (transmitter.height_m or 0.0)
        altitude_m = transmitter.height_amsl_m or stated_m
    else:
        altitude_m = max(station.ground_m, 0.0) + model.tx_height_m
    if not model.needs_terrain:
        return varied(model, {"tx_height_m": _within(model, altitude_m)})
    of_the_receiver = frozenset(key for key in model.model_fields_set if key.startswith("rx_"))
    higher = math.ceil(_HEIGHTS_PER_OCTAVE * math.log2(max(altitude_m, 1.0))) / _HEIGHTS_PER_OCTAVE
    lower = (
        math.floor(_FREQUENCIES_PER_OCTAVE * math.log2(model.frequency_mhz))
        / _FREQUENCIES_PER_OCTAVE
    )
    changes = {
        "tx_height_m": _within(model, 2.0**higher),
        "rx_height_m": _within(model, _HILLTOP_M + model.rx_height_m),
        "frequency_mhz": max(2.0**lower, model.frequency_range_mhz[0]),
    }
    return varied(model, changes, of_the_receiver)


def _within(model: Model, height_m: float) -> float:
    return float(min(max(height_m, model.height_range_m[0]), model.height_range_m[1]))


def _steady_and_rare(study: Study, station: Station, model: Model) -> tuple[Model, Model]:
    assert study.rules is not None
    steady = varied(model, {"time_percent": 50.0, "location_percent": 50.0}, _PASSING_LOSSES)
    percent = study.rules.rare_time_percent
    if percent >= steady.time_range_percent[0]:
        return steady, varied(steady, {"time_percent": percent})
    if station.frequency_mhz >= TOP_OF_HF_MHZ:
        study.notes.warn(
            "no_rare_fields",
            f"{model.name} gives medians, so interference at {percent:g} % of time is understated.",
        )
    return steady, steady


def _seen_from(station: Station, discs: _Discs) -> Victims:
    is_other = discs.id != station.id
    east_m, north_m = station.site.to_plane(discs.lon[is_other], discs.lat[is_other])
    azimuth_deg = np.degrees(np.arctan2(east_m, north_m))
    return Victims(azimuth_deg, np.hypot(east_m, north_m), discs.radius_m[is_other])
