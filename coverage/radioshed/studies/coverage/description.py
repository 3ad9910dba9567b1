"""A plan in words and figures, for `check`, the summary and the files' attributes."""

from collections.abc import Mapping
from typing import Any

from radioshed.engine.station import MountedTransmitter, Station
from radioshed.geo.geodesy import crs_of
from radioshed.models.base import Model
from radioshed.physics.exposure import exposure_distance
from radioshed.planning.carriers import Carrier
from radioshed.scenario.model_settings import OF_THE_TRANSMITTER, table_of
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.coverage.plan import Plan


def transmitter_rows(plan: Plan) -> list[dict[str, Any]]:
    heights = plan.effective_heights
    blank = dict.fromkeys(next(iter(heights.values())).columns if heights else ())
    return [
        _row(station, station in plan.wanted)
        | (heights[station.id].columns if station.id in heights else blank)
        for station in plan.transmitters
    ]


def _row(station: MountedTransmitter, is_mapped: bool) -> dict[str, Any]:
    transmitter = station.transmitter
    mapped = station if isinstance(station, Station) and is_mapped else None
    return {
        "id": station.id,
        "name": station.name,
        "role": transmitter.role,
        "lat": transmitter.lat,
        "lon": transmitter.lon,
        "frequency_mhz": transmitter.frequency_mhz,
        "erp_kw": transmitter.radiated_kw,
        "polarization": getattr(station, "model", transmitter).polarization,
        "antenna": station.antenna.description if station.antenna else "omnidirectional",
        "azimuth_deg": transmitter.azimuth_deg,
        "tilt_deg": transmitter.tilt_deg,
        "sfn": transmitter.sfn or None,
        "delay_us": transmitter.delay_us,
        "ground_m": transmitter.ground_m,
        "terrain_ground_m": mapped and mapped.ground_m,
        "height_m": transmitter.height_m,
        "height_over_terrain_m": mapped and mapped.model.tx_height_m,
        "height_amsl_m": mapped and mapped.ground_m + mapped.model.tx_height_m,
        "radius_km": mapped and mapped.radius_m / 1000.0,
        "model": mapped and mapped.model.name,
        "exposure_distance_m": _exposure_distance_m(transmitter),
    }


def _exposure_distance_m(transmitter: Transmitter) -> float | None:
    """Where the main beam falls to ICNIRP's public level; None where that has no level."""
    try:
        return exposure_distance(transmitter.frequency_mhz, transmitter.radiated_kw).distance_m
    except ValueError:
        return None


def thresholds(plan: Plan) -> dict[Carrier, float]:
    """The threshold on each carrier that is mapped; none without a service."""
    services, carriers = plan.job.services, sorted({station.carrier for station in plan.mapped})
    return {each: services.threshold_dbuvm(each) for each in carriers} if services else {}


def contour_levels(plan: Plan) -> tuple[float, ...]:
    """Those asked for, else the lowest and the highest threshold."""
    levels = plan.scenario.service.contours_dbuvm
    if levels is None:
        found = thresholds(plan).values()
        levels = (round(min(found), 2), round(max(found), 2)) if found else ()
    return tuple(sorted(set(levels)))


def describe_service(plan: Plan) -> dict[str, Any] | None:
    """The rules, and the threshold with each line of its budget at each frequency."""
    rules, services = plan.job.rules, plan.job.services
    if rules is None or services is None:
        return None
    return {
        **rules.description,
        "has_interference": rules.has_interference,
        "interferers": len({each.station.id for each in plan.unwanted}),
        "thresholds": [
            {
                "frequency_mhz": carrier.frequency_mhz,
                "system": own.title or None,
                "threshold_dbuvm": dbuvm,
                "budget": [line._asdict() for line in own.budget(carrier.frequency_mhz)],
            }
            for carrier, dbuvm in thresholds(plan).items()
            for own in [services.rules(carrier)]
        ],
    }


def models_of(plan: Plan) -> list[Model]:
    """One of each kind that the job uses."""
    by_name = {station.model.name: station.model for station in plan.mapped}
    return [by_name[name] for name in sorted(by_name)]


def raster_tags(plan: Plan) -> dict[str, str]:
    models, scenario, conditions = models_of(plan), plan.scenario, plan.job.conditions
    clutter = (conditions.clutter_assumption(model, conditions.rx_height_m) for model in models)
    height_tag = "receiver_height_amsl_m" if conditions.rx_altitude_m else "receiver_height_m"
    others = {
        "assumed_clutter": " ".join(dict.fromkeys(filter(None, clutter))),
        "failed_stations": str(len(plan.job.failed) or ""),
    }
    return {
        "model": ", ".join(model.name for model in models),
        "model_edition": "; ".join(map(plan.job.conditions.edition_of, models)),
        "time_percent": ", ".join(dict.fromkeys(f"{m.exceeded_percent:g}" for m in models)),
        "location_percent": f"{scenario.propagation.location_percent:g}",
        height_tag: f"{conditions.rx_height_m:g}",
        "precision": scenario.propagation.precision,
    } | {name: text for name, text in others.items() if text}


def receiver_place(tags: Mapping[str, str]) -> str:
    """In words, from the `raster_tags`."""
    if altitude_m := tags.get("receiver_height_amsl_m"):
        return f"{altitude_m} m above sea level"
    return f"{tags['receiver_height_m']} m above ground"


def describe_plan(plan: Plan) -> dict[str, Any]:
    """What was understood: the part that `check` and the summary share."""
    grid, tags = plan.grid, raster_tags(plan)
    return {
        "name": plan.scenario.name,
        "model": tags["model"],
        "model_edition": tags["model_edition"],
        **plan.notes.as_json(),
        "grid": {
            "crs": grid.crs,
            "crs_name": crs_of(grid.crs).name,
            "resolution_m": grid.resolution_m,
            "width_px": grid.window.shape[1],
            "height_px": grid.window.shape[0],
            "transform": list(grid.transform[:6]),
        },
        "service": describe_service(plan),
        "transmitters": transmitter_rows(plan),
        "voids_filled": plan.job.terrain.voids_filled,
        "scenario": _filled_in(plan),
        "input_hashes": plan.job.input_hashes,
    }


def _filled_in(plan: Plan) -> dict[str, Any]:
    """The scenario with the defaults that applied, those of its models among them."""
    scenario, models = plan.scenario, models_of(plan)
    tables = scenario.model_dump(mode="json", exclude_none=True)
    tables["area"] |= {
        "profile_step_m": min(plan.job.conditions.step_m(s.model, s.site) for s in plan.mapped),
        "crs": plan.grid.crs,
    }
    tables["area"].setdefault("radius_km", "auto")
    tables["service"]["contours_dbuvm"] = list(contour_levels(plan))
    if not plan.job.conditions.rx_altitude_m:
        tables["receiver"]["height_m"] = plan.job.conditions.rx_height_m
    if len(models) == 1:
        tables["propagation"]["model"] = models[0].name
    if len(plan.job.transmitters) == 1 and not scenario.propagation.refractivity_maps:
        tables["propagation"] |= plan.job.conditions.air.taken_by(models[0])
    for model in models:
        if model.screen:
            tables["propagation"].setdefault("assumed_clutter_m", model.screen.height_m)
        unused = OF_THE_TRANSMITTER | model.idle_settings() | model.model_fields_set
        for name, value in model.model_dump(mode="json", exclude=unused, exclude_none=True).items():
            table, key = table_of(name)
            tables[table].setdefault(key, value)
    return tables
