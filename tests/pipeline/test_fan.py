"""Where receivers and the points of their own profiles lie in a fan, and sets of pixels."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_jobs import RIDGE, SAMPLE_TERRAIN
from made_terrain import terrain_of
from radioshed.engine.losses.fan import OwnPoints, wedges_of
from radioshed.engine.losses.stored import packed, unpacked
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import Window
from radioshed.geo.mesh import build_mesh
from radioshed.geo.pixel_sets import PixelSet, union_of
from radioshed.geo.polar import Polar
from radioshed.terrain.ground import Ground


def receivers(seed, farthest_m, count=300):
    random = np.random.default_rng(seed)
    azimuth_deg = np.append(random.uniform(0, 360, count - 3), [0, np.nextafter(360, 0), 360])
    return Polar(azimuth_deg, random.uniform(0, farthest_m, count))


@given(seed=st.integers(0, 2**32), farthest_m=st.sampled_from([1500, 9000, 90_000]))
def test_each_receiver_lies_in_one_wedge_between_its_own_radials(seed, farthest_m):
    polar, found = receivers(seed, farthest_m), []
    for wedge in wedges_of(720, 90.0, 1080.0, polar):
        cells, radials_deg = wedge.cells, wedge.lines.azimuth_deg
        azimuth_deg, distance_m = polar.chosen(cells.receiver)
        assert (radials_deg[cells.radial + 1] - radials_deg[cells.radial]) % 360 == pytest.approx(
            0.5
        )
        assert radials_deg[cells.radial] + 0.5 * cells.aside == pytest.approx(azimuth_deg, abs=1e-5)
        assert 90 * (cells.near + cells.onward) == pytest.approx(distance_m)
        assert (cells.near + 1 < wedge.lines.counts[0]).all()
        found += cells.receiver.tolist()
    assert sorted(found) == np.flatnonzero(polar.distance_m >= 1080).tolist()


@pytest.mark.parametrize(
    ("lat", "radius_km", "within_m"), [(50, 100, 0.1), (-70, 50, 0.1), (50, 300, 3)]
)
def test_own_points_lie_on_the_geodesic(lat, radius_km, within_m):
    site, half_m = Site(lat, 10.0), 1000.0 * radius_km + 4000
    mesh = build_mesh(site.from_plane, (-half_m, -half_m, half_m, half_m), 4000.0)
    polar = receivers(1, 1000.0 * radius_km)
    for wedge in wedges_of(2000, 90.0, 1080.0, polar):
        number = (np.linspace(0, 1, 9)[:, None] * wedge.cells.steps).astype(np.int32)
        azimuth_deg, distance_m = polar.chosen(wedge.cells.receiver)
        lon, lat = site.along(azimuth_deg, distance_m * number / wedge.cells.steps)
        found = OwnPoints(wedge, number, None).through(mesh)
        off_deg = np.hypot(
            (found[0] - lon.ravel()) * np.cos(np.radians(lat.ravel())), found[1] - lat.ravel()
        )
        assert 111_000 * off_deg.max() < within_m


def test_the_quick_reading_of_heights_gives_the_bits_of_the_usual_one():
    site = Site(**RIDGE)
    ground = Ground(terrain_of(site, 5, 90, terrain=str(SAMPLE_TERRAIN)), site, 5000.0)
    (wedge,) = wedges_of(360, 90.0, 1080.0, receivers(2, 5000))
    points = OwnPoints(wedge, wedge.cells.steps - np.arange(5, dtype=np.int32)[:, None], None)
    assert ground.plain_heights(points.curves) is None  # no block is loaded yet
    usual_m = ground.along(points).height_m.astype(np.float32)
    assert ground.plain_heights(points.curves).tobytes() == usual_m.tobytes()


@given(seed=st.integers(0, 2**32))
def test_a_union_of_pixel_sets_holds_the_pixels_of_each(seed):
    def held(pixels):
        patch, row, column = np.nonzero(pixels.is_held())
        return set(
            zip(16 * pixels.row[patch] + row, 16 * pixels.column[patch] + column, strict=True)
        )

    random, sets, expected = np.random.default_rng(seed), [], set()
    for top, left in random.integers(-40, 40, (3, 2)).tolist():
        image = random.random((37, 21)) < 0.05
        sets.append(PixelSet.of_image(Window(top, left, top + 37, left + 21), image))
        expected |= {(top + row, left + column) for row, column in np.argwhere(image)}
    assert held(union_of(sets)[0]) == expected


def test_packed_losses_keep_a_hundredth_of_a_decibel_and_their_marks():
    loss_db = np.float32([-20, 0, 87.6543, 399.99, np.inf, np.nan])
    assert unpacked(packed("basic_loss_db", loss_db)) == pytest.approx(
        loss_db, abs=0.004, nan_ok=True
    )
