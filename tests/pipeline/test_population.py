import pickle

import numpy as np
import pytest
import shapely
from affine import Affine

import radioshed
from made_places import write_cells
from radioshed.errors import InputError
from radioshed.geo.grid import Grid, Window
from radioshed.job.people.sources import read_population
from radioshed.notes import Notes
from shared_data import shared


def opened(notes=None, **table):
    return read_population(radioshed.Scenario(population=table), notes or Notes())


def grid_around(box, crs, resolution_m):
    lon, lat = shapely.get_coordinates(shapely.segmentize(shapely.box(*box), 0.05)).T
    grid = Grid(crs, resolution_m, centre_lon=lon.mean())
    return grid.cut(grid.window_around(lon, lat))


@pytest.mark.parametrize(("country", "millions"), [("cze", 10.746), ("deu", 84.268)])
@pytest.mark.parametrize("resolution_m", [700, 25_000])
def test_worldpop_densities_give_the_known_totals(country, millions, resolution_m):
    path = shared(f"data/population/{country}_pd_2020_1km_UNadj.tif")
    people, box = opened(path=path, kind="density"), (5.5, 47, 19, 55.5)
    on_grid = people.people_on(grid_around(box, "EPSG:3035", resolution_m)).sum()
    assert on_grid / 1e6 == pytest.approx(millions, abs=0.001)
    assert people.people_in(shapely.box(*box)).people == pytest.approx(on_grid)


def test_a_density_read_as_counts_is_warned_of():
    notes, path = Notes(), shared("data/population/cze_pd_2020_1km_UNadj.tif")
    people = opened(notes, path=path, kind="count").people_in(shapely.box(11, 48, 20, 52)).people
    assert people / 1e6 == pytest.approx(19.34, abs=0.01)
    assert [warning.code for warning in notes.warnings] == ["population_kind"]


SOURCES = {
    "degrees": ("EPSG:4326", Affine(0.004, 0, 14.9, 0, -0.003, 50.1), (14.8, 49.9, 15.2, 50.2)),
    "south up": ("EPSG:4326", Affine(0.004, 0, 14.9, 0, 0.003, 50.0), (14.8, 49.9, 15.2, 50.2)),
    "Krovak": ("EPSG:5514", Affine(200, 0, -705e3, 0, -200, -1052e3), (14.8, 49.9, 15.2, 50.2)),
    "Mollweide": ("ESRI:54009", Affine(200, 0, 1138e3, 0, -200, 5880e3), (14.7, 49.8, 15.3, 50.2)),
    "past 180": (
        "EPSG:4326",
        Affine(0.004, 0, 179.9, 0, -0.003, -17),
        (179.8, -17.2, 180.2, -16.9),
    ),
    "before -180": (
        "EPSG:4326",
        Affine(0.004, 0, -180.1, 0, -0.003, -17),
        (179.8, -17.2, 180.2, -16.9),
    ),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("resolution_m", [70, 333, 9000])
def test_counts_are_conserved_and_no_window_changes_a_pixel(tmp_path, source, resolution_m):
    crs, transform, box = SOURCES[source]
    counts = np.random.default_rng(resolution_m).pareto(1.0, (30, 40)).astype("float32")
    total = counts[:, 3:].sum(dtype=float)
    counts[:, :3] = 9999
    path = write_cells(tmp_path / "people.tif", counts, transform, crs, nodata=9999)
    people = pickle.loads(pickle.dumps(opened(path=path, kind="count")))
    grid = grid_around(box, "EPSG:32760" if "180" in source else "EPSG:32633", resolution_m)
    whole = people.people_on(grid)
    assert whole.sum() == pytest.approx(total, rel=1e-6)
    assert people.people_in(shapely.box(*box)).people == pytest.approx(total, rel=1e-6)
    for window in grid.window.tiles(max(grid.window.shape) // 2 + 1):
        assert np.array_equal(
            people.people_on(grid.cut(window)), whole[window.slices_in(grid.window)]
        )


def test_people_stay_where_they_live(tmp_path):
    transform = Affine(1000, 0, 500_000, 0, -1000, 5_502_000)
    path = write_cells(tmp_path / "a.tif", np.array([[0, 40], [0, 0]]), transform, "EPSG:32633")
    grid = Grid("EPSG:32633", 500, Window(-11_004, 1000, -11_000, 1004), 15.0)
    expected = np.kron([[0, 10], [0, 0]], np.ones((2, 2)))
    np.testing.assert_allclose(opened(path=path, kind="count").people_on(grid), expected, atol=1e-6)


def test_addresses_count_by_their_weights(tmp_path):
    path = tmp_path / "homes.csv"
    path.write_text("x;y;residents\n500100;5500100;2,5\n500200;5500200;4\n501700;5501100;1\n")
    grid = Grid("EPSG:32633", 1000, Window(-5502, 500, -5500, 502), 15.0)
    table = {"path": path, "kind": "points", "crs": 32633}
    assert opened(**table).people_on(grid).tolist() == [[0, 1], [2, 0]]
    assert opened(**table, weight_field="residents").people_on(grid).tolist() == [[0, 1], [6.5, 0]]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "kind is missing"),
        ({"kind": "count"}, 'set kind = "points"'),
        ({"kind": "count", "weight_field": "n"}, "weight_field is for"),
        ({"kind": "points", "weight_field": "n"}, "3: n is blank or negative"),
        ({"kind": "points", "weight_field": "people"}, "no column 'people'"),
    ],
)
def test_faults_are_explained(tmp_path, keys, words):
    (tmp_path / "homes.csv").write_text("lat,lon,n\n50,15,1\n50.1,15,-2\n")
    with pytest.raises(InputError, match=words):
        opened(path=tmp_path / "homes.csv", **keys)


def test_damaged_rasters_are_refused_when_opened(tmp_path):
    path, transform = tmp_path / "a.tif", SOURCES["degrees"][1]
    with pytest.raises(InputError, match="nodata value"):
        opened(path=write_cells(path, np.full((9, 9), 3e38), transform), kind="count")
    path.write_bytes(write_cells(path, np.ones((300, 300)), transform).read_bytes()[:200_000])
    with pytest.raises(InputError, match="cut short"):
        opened(path=path, kind="count")
