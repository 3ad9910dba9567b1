"""Diffraction over terrain by the delta-Bullington method (ITU-R P.526-16, section 4.5)."""

import math
from typing import TYPE_CHECKING

import numpy as np

from radioshed.arrays import Booleans, Floats, Records
from radioshed.jit.compiled import elementwise, kernel
from radioshed.models.assumed_clutter import Screen, is_on_water, screened_nu
from radioshed.models.geometry.fitted_line import ducting_heights_m, over_the_line
from radioshed.models.geometry.horizons import horizons
from radioshed.models.geometry.smooth_earth import SmoothPaths, smooth_earth
from radioshed.models.geometry.smooth_edge import smooth_edge_nu
from radioshed.models.geometry.stretches import stretches
from radioshed.models.paths import Paths, Samples
from radioshed.physics.bullington import (
    SphereGround,
    bullington_loss_db,
    is_surely_clear,
    sphere_ground,
    sphere_loss_db,
)

if TYPE_CHECKING:
    from radioshed.models.base import Model

# Permittivity and conductivity in S/m, fixed by ITU-R P.1812-8, section 4.3.3.
ITU_LAND = (22.0, 0.003)
ITU_SEA = (80.0, 5.0)


def delta_bullington_loss_db(
    paths: Paths,
    radius_km: float,
    frequency_mhz: float,
    wavelength_m: float,
    vertical: bool,
    *,
    land: tuple[float, float] = ITU_LAND,
    clutter_gap_km: float = 0.0,
    other_radius_km: float = math.inf,
    screen: Screen | None = None,
) -> Floats:
    """Bullington's loss over the terrain, plus what his method misses on a smooth earth.

    ITU-R P.1812-8, equation 39. The wavelength is apart from the frequency because the
    Recommendations round the speed of light. `other_radius_km` is that of an earlier call on these
    paths, whose search this one can then share.
    """
    nu_scale, radius_km = 1.0 / math.sqrt(wavelength_m), float(radius_km)
    seen = horizons(paths, radius_km, clutter_gap_km)
    loss_db = _edge_db(seen["edge_nu"] * nu_scale, paths.distance_km)
    if screen:
        nu = screened_nu(paths, seen, radius_km, screen.height_m) * nu_scale
        loss_db += screen.share * (_edge_db(nu, paths.distance_km) - loss_db)
    smooth = paths.derive(_near_the_line, min(radius_km, other_radius_km), wavelength_m)
    smooth = smooth.chosen(_may_graze(smooth, radius_km, wavelength_m))
    # Even if none is left: a first run then compiles all that a run with lower antennas needs.
    known = smooth, radius_km, wavelength_m, sphere_ground(frequency_mhz, *land, vertical)
    if paths.has_sea:
        sea = sphere_ground(frequency_mhz, *ITU_SEA, vertical)
        sphere_db = _mixed_sphere_db(*known, sea, stretches(paths)["sea_fraction"][smooth.number])
    else:
        sphere_db = _land_sphere_db(*known)
    smooth_nu = smooth_edge_nu(paths, smooth, radius_km) * nu_scale
    loss_db[smooth.number] += np.maximum(sphere_db - _edge_db(smooth_nu, smooth.distance_km), 0.0)
    return loss_db


def lacking_clutter_db(paths: Paths, model: "Model", own_db: Floats) -> Floats:
    """What a low receiver's clutter adds to another method's loss beyond free space, `own_db`.

    It is what the screen and mapped clutter add to delta-Bullington, but no more than brings the
    other method up to that one's total. So a loss that both know counts once.
    """
    if not (screen := model.screen):
        return np.zeros(len(paths))
    radius_km, wavelength_m = model.earth_radius_km, model.wavelength_m
    wave = radius_km, model.frequency_mhz, wavelength_m, model.is_vertical
    mapped = horizons(paths, radius_km, 0.0)
    bare_db, mapped_db, screened_db = (
        _edge_db(nu / math.sqrt(wavelength_m), paths.distance_km)
        for nu in (
            horizons(paths, radius_km)["edge_nu"],
            mapped["edge_nu"],
            screened_nu(paths, mapped, radius_km, screen.height_m),
        )
    )
    total_db = delta_bullington_loss_db(paths, *wave) + screened_db - mapped_db
    added_db = np.maximum(np.minimum(screened_db - bare_db, total_db - own_db), 0.0)
    return np.where(is_on_water(paths), 0.0, screen.share * added_db)


def _near_the_line(paths: Paths, radius_km: float, wavelength_m: float) -> SmoothPaths:
    """Holds all paths on which a smooth earth of at least this radius may cause a loss.

    In hills they are few, and that loss costs more than all the rest. A ray that clears the
    fitted line clears the smooth surface too, which spares most of the search for obstructions.
    """
    line = paths.samples, over_the_line(paths), paths.distance_km
    return smooth_earth(paths, np.flatnonzero(_may_graze_line(*line, radius_km, wavelength_m)))


@elementwise
def _edge_db(nu: Floats, distance_km: Floats) -> Floats:
    loss_db = np.empty(len(nu))
    for p in range(len(nu)):
        loss_db[p] = bullington_loss_db(nu[p], distance_km[p])
    return loss_db


@kernel
def _may_graze_line(
    samples: Samples, over: Records, distance_km: Floats, radius_km: float, wavelength_m: float
) -> Booleans:
    may_graze = np.empty(len(over), np.bool_)
    for p in range(len(over)):
        tx_m, rx_m = ducting_heights_m(samples, over[p])
        may_graze[p] = not is_surely_clear(distance_km[p], tx_m, rx_m, radius_km, wavelength_m)
    return may_graze


@kernel
def _may_graze(smooth: SmoothPaths, radius_km: float, wavelength_m: float) -> Booleans:
    _, distance_km, tx_m, rx_m = smooth
    may_graze = np.empty(len(tx_m), np.bool_)
    for p in range(len(tx_m)):
        may_graze[p] = not is_surely_clear(
            distance_km[p], tx_m[p], rx_m[p], radius_km, wavelength_m
        )
    return may_graze


@elementwise
def _land_sphere_db(
    smooth: SmoothPaths, radius_km: float, wavelength_m: float, land: SphereGround
) -> Floats:
    """The same bits as `_mixed_sphere_db` without sea; a vector loop cannot skip a branch."""
    _, distance_km, tx_m, rx_m = smooth
    loss_db = np.empty(len(distance_km))
    for p in range(len(loss_db)):
        loss_db[p] = sphere_loss_db(
            distance_km[p], tx_m[p], rx_m[p], radius_km, wavelength_m, land, land, 0.0
        )
    return loss_db


@elementwise
def _mixed_sphere_db(
    smooth: SmoothPaths,
    radius_km: float,
    wavelength_m: float,
    land: SphereGround,
    sea: SphereGround,
    sea_fraction: Floats,
) -> Floats:
    _, distance_km, tx_m, rx_m = smooth
    loss_db = np.empty(len(distance_km))
    for p in range(len(loss_db)):
        loss_db[p] = sphere_loss_db(
            distance_km[p], tx_m[p], rx_m[p], radius_km, wavelength_m, land, sea, sea_fraction[p]
        )
    return loss_db
