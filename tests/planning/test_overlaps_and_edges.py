import numpy as np
import pytest
import shapely

from radioshed.geo.grid import Window
from radioshed.geo.overlaps import covered_shares
from radioshed.planning.service_edge import service_edge


@pytest.mark.parametrize("seed", range(20))
def test_shares_equal_the_areas_of_intersections(seed):
    corners = np.random.default_rng(seed).uniform(-8, 14, (12, 2))
    corners = corners.round() if seed % 2 else corners  # edges along and through the lattice
    shape = shapely.make_valid(shapely.Polygon(corners)).difference(shapely.box(1.5, 1, 3, 2.2))
    column, row = np.meshgrid(np.arange(-3, 9), np.arange(-2, 7))
    expected = shapely.area(
        shapely.intersection(shape, shapely.box(column, row, column + 1, row + 1))
    )
    found = covered_shares(shape, Window(-2, -3, 7, 9))
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize("noise", [0.0, 1e-12])
def test_invalid_rings_and_nearly_equal_vertices_give_the_true_area(noise):
    random, window = np.random.default_rng(0), Window(-61_236, -61_237, -61_227, -61_225)
    top, left, bottom, right = window
    for _ in range(200):
        corners = random.integers(-61_242, -61_220, (12, 2)) + random.normal(0, noise, (12, 2))
        shape = shapely.make_valid(shapely.Polygon(corners), method="structure")
        expected = shape.intersection(shapely.box(left, top, right, bottom)).area
        assert covered_shares(shape, window).sum() == pytest.approx(expected, abs=1e-4)
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    assert covered_shares(bow_tie, Window(0, 0, 2, 2)).sum() == 2.0


@pytest.mark.parametrize(
    ("radial", "edge", "unbroken", "farthest", "is_cut"),
    [
        ("####......", 4, 4, 4, False),
        ("..####....", 6, 0, 6, False),  # a hole under the beam is bridged
        ("###.....#.", 3, 3, 9, False),  # a lone hilltop is not reached for
        ("..........", 0, 0, 0, False),
        ("##########", 10, 10, 10, True),
        ("#####?????", 5, 5, 5, True),
        ("???##.....", 5, 5, 5, False),
        ("#" * 40 + ".", 40, 40, 40, True),  # the last step may be a mere gap
    ],
)
def test_the_edge_of_a_radial(radial, edge, unbroken, farthest, is_cut):
    codes = np.array([[{"#": 1, ".": 0, "?": 255}[mark] for mark in radial]])
    assert [each[0] for each in service_edge(codes, 1.0)] == [edge, unbroken, farthest, is_cut]
