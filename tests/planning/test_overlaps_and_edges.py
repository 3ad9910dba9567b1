import numpy as np
import pytest
import shapely

from radioshed.geo.grid import Window
from radioshed.geo.overlaps import covered_shares, outline_segments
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
    found = covered_shares(*outline_segments(shape), Window(-2, -3, 7, 9))
    np.testing.assert_allclose(found, expected, atol=1e-9)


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
