"""Losses as treaties compute them: ITU-R P.1546 from effective heights, with the sea."""

import numpy as np

from radioshed.engine.fallback import Fallback, level_paths
from radioshed.engine.losses.values import Losses
from radioshed.engine.station import Station
from radioshed.geo.receivers import Points
from radioshed.geo.zones import INLAND
from radioshed.geo.zones import SEA as SEA_ZONE
from radioshed.job.job import Job
from radioshed.job.siting import effective_heights_of
from radioshed.job.surveyor import Surveyor
from radioshed.models.prediction import TROPOSPHERIC_LOSS
from radioshed.terrain.blocks import IS_SEA
from radioshed.terrain.ground import Ground
from radioshed.terrain.sampling import Lines
from radioshed.terrain.water import LAKE, classes_at

_POINTS_PER_PATH = 201  # they find the share of sea to half a percent


def treaty_curves(job: Job, station: Station, height_m: float, percent: float) -> Fallback | None:
    """None where the Recommendation does not cover the frequency."""
    heights_m, terrain = station.transmitter.effective_height_m, job.scenario.terrain
    if heights_m is None and terrain and terrain.path and station.is_on_terrain:
        (found,) = effective_heights_of(job, [station])
        heights_m = found.filled_m
        if np.isnan(found.by_azimuth_m).any():
            job.notes.assume(
                "Toward the border, an effective height that lacks terrain is the greatest that "
                "is known, or else the mast's."
            )
    heights_m = station.model.tx_height_m if heights_m is None else heights_m
    return Fallback.of(station, heights_m, height_m, percent)


def treaty_losses(job: Job, station: Station, curves: Fallback, points: Points) -> Losses:
    """The sea is that of the terrain, and where there is none, that of the world's map."""
    polar, model = points.seen_from(station.site), curves.tropospheric
    distance_m = np.clip(polar.distance_m, 1.0, 1000.0 * model.distance_range_km[1])
    counts = np.full(len(points), _POINTS_PER_PATH)
    lines = Lines(polar.azimuth_deg, distance_m / (_POINTS_PER_PATH - 1), counts)
    is_sea = classes_at(*station.site.along(*lines.polar())) >= LAKE
    if job.scenario.terrain:
        radius_m = float(distance_m.max())
        ground = Ground(Surveyor(job).terrain(station, radius_m), station.site, radius_m)
        height_m, flags, _ = ground.along(lines)
        is_sea = np.where(np.isnan(height_m), is_sea, flags & IS_SEA > 0)
    zone = np.where(is_sea, SEA_ZONE, INLAND).astype(np.uint8).reshape(len(points), -1)
    paths = level_paths(model, polar.azimuth_deg, distance_m / 1000.0, zone)
    loss_db = model.predict(paths)["basic_loss_db"].astype(np.float32)
    bands = {"basic_loss_db": loss_db, TROPOSPHERIC_LOSS: loss_db, "elevation_deg": 0.0 * loss_db}
    return Losses(np.arange(len(points)), polar, bands)
