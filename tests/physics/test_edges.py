import cmath
import math

import numpy as np
import pytest

from radioshed.physics import edges
from radioshed.physics.fock import converged_loss_db
from radioshed.physics.smooth_sphere import OPAQUE, rounded_obstacle, sphere_diffraction_db

INF = math.inf


def test_knife_edge_field():
    found = [edges.knife_edge_from_nu(nu).loss_db for nu in (-1.22, -0.78, 0, 1, 2, 5)]
    assert found == pytest.approx([-1.37, -0.01, 6.02, 13.86, 19.09, 26.94], abs=0.005)
    assert 100 * edges.knife_edge_from_nu(100).factor == pytest.approx(0.22508, abs=1e-5)
    assert edges.knife_edge_from_nu(100).loss_db - 40 == pytest.approx(12.95, abs=0.005)
    assert edges.knife_edge_from_nu(0).phase_deg == pytest.approx(0)
    assert edges.knife_edge_from_nu(0.5).phase_deg < 0
    approximate = [edges.knife_edge_from_nu(nu).approximate_loss_db for nu in (0.0, 1.0)]
    assert approximate == pytest.approx([6.03, 13.93], abs=0.005)


@pytest.mark.parametrize(
    ("hops_km", "factor"), [((5, 5, 5), 1 / 3), ((2, 5, 3), 0.30307), ((5, 1e-10, 5), 0.5)]
)
def test_two_edges_at_grazing(hops_km, factor):
    assert 10 ** (-edges.double_edge_loss_db(600, hops_km, [0, 0]) / 20) == pytest.approx(
        factor, abs=1e-5
    )
    assert edges.epstein_peterson_loss_db(600, hops_km, [0, 0]) == pytest.approx(12.04, abs=0.005)


def test_two_high_edges_lose_the_product_and_millingtons_correction():
    product_db = edges.epstein_peterson_loss_db(600, [4, 6, 3], [400, 350])
    assert edges.double_edge_loss_db(600, [4, 6, 3], [400, 350]) == pytest.approx(
        product_db + 10 * math.log10(10 * 9 / (6 * 13)), abs=0.02
    )


def test_a_sunken_second_edge_leaves_the_first():
    alone_db = edges.knife_edge(600, 4, 9, 50).loss_db
    assert edges.double_edge_loss_db(600, [4, 6, 3], [50, -2000]) == pytest.approx(
        alone_db, abs=0.05
    )


@pytest.mark.parametrize("shadow", [-0.05, 0, 0.3, 2])
def test_a_nearly_sharp_sphere_follows_the_series(shadow):
    found = sphere_diffraction_db(*np.array([[400 + shadow], [4e4], [4e4]]), OPAQUE)
    assert found[0] == pytest.approx(converged_loss_db(400 + shadow, 4e4, 4e4, OPAQUE), abs=0.15)


def test_openings_and_screens():
    path = 600, 5, 5
    edge_db = edges.knife_edge(*path, 30).loss_db
    assert edges.rectangular_opening_loss_db(*path, -1e6, 1e6, 1e6, -1e6) == pytest.approx(
        0, abs=1e-3
    )
    assert edges.rectangular_opening_loss_db(*path, -INF, INF, INF, 30) == pytest.approx(edge_db)
    assert edges.finite_screen_loss_db(*path, -INF, INF, 30) == pytest.approx(edge_db)
    assert edges.finite_screen_loss_db(*path, -0.01, 0.01, 30) == pytest.approx(0, abs=0.01)
    # A small hole passes its area over that of λ d1 d2 / (d1 + d2).
    hole_db = edges.rectangular_opening_loss_db(*path, -1, 1, 1, -1)
    assert hole_db == pytest.approx(20 * math.log10(1249.1 / 4), abs=0.01)


def books_sharpness(obstruction_m, rise_m):
    """μ at 600 MHz, 10 km into a path of 40, for a chord of 8 km."""
    share, chord = 0.25 * 0.75, 8 / 40
    zone_m = math.sqrt(299.792458 / 600 * 40e3 * share / 3)
    p, rise = -obstruction_m / zone_m, rise_m / zone_m
    at_grazing = (64 * math.pi * rise**2 / 3) ** (1 / 6) * (share / chord) ** (2 / 3)
    return at_grazing * math.sqrt(1 + chord**2 * p / (4 * rise * share))


@pytest.mark.parametrize(("obstruction_m", "rise_m"), [(0, 10), (40, 10), (-15, 70)])
def test_the_sharpness_is_the_books(obstruction_m, rise_m):
    found = rounded_obstacle(600, 10, 30, obstruction_m, 1000 * 8**2 / (8 * rise_m))
    assert found.sharpness == pytest.approx(books_sharpness(obstruction_m, rise_m))


@pytest.mark.parametrize(("mu", "loss_db"), [(0.593, 23.7), (0.870, 15.8), (1.994, 9.5)])
def test_rounded_obstacle_at_grazing(mu, loss_db):
    radius_km = (rounded_obstacle(600, 20, 20, 0, 1).sharpness / mu) ** 3
    found = rounded_obstacle(600, 20, 20, 0, radius_km)
    assert found.sharpness == pytest.approx(mu)
    assert found.loss_db == pytest.approx(loss_db, abs=0.06)


@pytest.mark.parametrize("height_m", [-20, 0, 60])
def test_a_rounded_obstacle_sharpens_into_a_knife_edge_without_a_jump(height_m):
    found = [
        rounded_obstacle(600, 8, 12, height_m, km).loss_db for km in np.geomspace(1e-9, 100, 300)
    ]
    edge = edges.knife_edge(600, 8, 12, height_m)
    assert found[0] == pytest.approx(edge.loss_db, abs=0.1)
    assert np.abs(np.diff(found, 2)).max() < 0.1


@pytest.mark.parametrize("q", [OPAQUE, cmath.rect(30, 1.55)])
@pytest.mark.parametrize(("y1", "y2"), [(0.02, 0.02), (1, 0.1), (5, 0.33), (125, 4)])
def test_the_fast_sphere_follows_the_series(y1, y2, q):
    horizon = math.sqrt(y1) + math.sqrt(y2)
    x = horizon + np.array([-min(1.0, horizon / 2), 0, 0.5, 6])
    found = sphere_diffraction_db(x, np.full(4, float(y1)), np.full(4, float(y2)), q)
    expected = [max(converged_loss_db(each, y1, y2, q), 0) for each in x]
    assert found[0] == pytest.approx(expected[0], abs=0.5)
    assert found[1:] == pytest.approx(expected[1:], abs=0.01)
