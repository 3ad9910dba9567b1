"""What a model is handed, and what becomes of its answers."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest

from made_terrain import HOME, made_raster, run_map, scenario_of, terrain_of, write_boxes
from radioshed import InputError
from radioshed.engine.losses.guiding import bands_by_fan
from radioshed.engine.losses.tracing import Surroundings, Tracer
from radioshed.engine.site.survey import survey_terrain
from radioshed.geo.polar import Polar
from radioshed.job.inputs.terrain import TerrainInputs
from radioshed.models.paths import Search
from radioshed.notes import Notes

EAST = np.array([90.0]), np.array([4000.0])


class Answers:
    """Stands for a prediction whose bands are functions of the distance in km."""

    model = SimpleNamespace(
        name="made",
        tx_height_m=1,
        rx_height_m=1,
        rx_height_amsl_m=None,
        uses_ground_constants=True,
        map_method="interpolated",
        distance_range_km=(0, 9),
    )
    coded_bands, extras = ("mode_flags",), ()

    def __init__(self, **bands):
        self._functions, self.bands = bands, tuple(bands)

    def __call__(self, paths):
        return {name: band(paths.distance_km) for name, band in self._functions.items()}


def tracer_of(answers=None, **tables):
    terrain = pickle.loads(pickle.dumps(terrain_of(model="free-space", **tables)))  # as to a worker
    return Tracer(Surroundings(HOME, 4000.0, terrain, None, answers or Answers(loss_db=abs)))


def test_flags_and_infinite_losses_are_not_interpolated():
    answers = Answers(
        loss_db=lambda km: np.where(km < 2.05, np.inf, 10 * km),
        angle_deg=lambda km: np.where(km < 2.05, np.nan, km),
        mode_flags=lambda km: np.where(km < 3.05, 1.0, 4.0),
    )
    distance_m = np.array([1800.0, 2020, 2080, 3020, 3080])
    (found,) = bands_by_fan(
        [tracer_of(answers)], Polar(np.full(5, 67.5), distance_m), 8, Search(2, 0, 2)
    )
    assert found["loss_db"] == pytest.approx([np.inf, np.inf, 21, 30.2, 30.8])
    assert found["angle_deg"] == pytest.approx([np.nan, np.nan, 2.1, 3.02, 3.08], nan_ok=True)
    assert found["mode_flags"].tolist() == [1, 1, 1, 1, 4]


def test_a_model_that_gives_no_answer_is_a_fault():
    with pytest.raises(ArithmeticError):
        tracer_of(Answers(loss_db=lambda km: km * np.nan)).exact(*EAST)


def constants(**tables):
    """In the middle of each kilometre to the east."""
    paths, _ = tracer_of(**tables).profiles(*EAST)
    assert paths.tx_lon == HOME.lon
    return np.array([paths.permittivity[5::10], paths.conductivity_s_per_m[5::10]])


def by_km(*values):
    return lambda east_m, _: np.array(values)[np.clip(east_m // 1000, 0, 3).astype(int)]


def test_constants_from_a_raster_and_else_from_land_cover(tmp_path):
    nan = np.nan
    cover = {"path": made_raster(tmp_path / "clc18.tif", by_km(211, 311, 512, 523), dtype="int16")}
    expected = np.array([[nan, 15, 80, nan], [nan, 0.001, 0.003, nan]])
    assert constants(land_cover=cover) == pytest.approx(expected, nan_ok=True)
    ground = {
        "path": made_raster(tmp_path / "g.tif", by_km(30, 0, 8, 8)),
        "conductivity_unit": "mS/m",
    }
    expected = np.array([[nan, 15, nan, nan], [0.03, 0.001, 0.008, nan]])
    assert constants(land_cover=cover, ground=ground) == pytest.approx(expected, nan_ok=True)
    assert np.isnan(constants()).all()
    with pytest.raises(InputError, match="unit is missing"):
        constants(ground={"path": ground["path"]})
    with pytest.raises(InputError, match=r"30 S/m.*ground\.conductivity_unit"):
        constants(ground=ground | {"conductivity_unit": "S/m"})


def test_constants_from_polygons_of_which_the_smallest_holds(tmp_path):
    path = write_boxes(
        tmp_path / "ground.geojson",
        (13, 49, 13.528, 50, {"Sigma": 3, "eps": 22}),
        (13.514, 49.4, 13.528, 49.6, {"Sigma": 10, "eps": None}),
        (13.541, 49, 14, 50, {"Sigma": 1000, "eps": 80}),
    )
    ground = {
        "path": path,
        "conductivity_unit": "mS/m",
        "conductivity_field": "sigma",
        "permittivity_field": "eps",
    }
    sea = {"sea": write_boxes(tmp_path / "sea.geojson", (13.541, 49, 14, 50))}
    expected = np.array([[22, np.nan, np.nan, 80], [0.003, 0.01, np.nan, 1]])
    assert constants(ground=ground, terrain=sea) == pytest.approx(expected, nan_ok=True)
    with pytest.raises(InputError, match=r"has no field 'epsi'\. Did you mean 'eps'"):
        constants(ground=ground | {"permittivity_field": "epsi"})
    with pytest.raises(InputError, match="Sigma holds 1000"):
        constants(ground=ground | {"permittivity_field": "Sigma"})


def test_a_mapped_ground_gives_the_ground_wave_of_the_same_numbers(tmp_path):
    path = write_boxes(tmp_path / "ground.geojson", (12, 48, 15, 51, {"conductivity": 0.3, "e": 7}))
    station = {"frequency_mhz": 1, "polarization": "vertical"}
    job = {"model": "ground-wave", "radius_km": 20, "resolution_m": 1000, "station": station}
    ground = {"path": path, "conductivity_unit": "mS/m", "permittivity_field": "e"}
    numbers = {"permittivity": 7, "conductivity_s_per_m": 0.0003}
    mapped, usual = run_map(tmp_path / "a", ground=ground, **job), run_map(tmp_path / "b", **job)
    given = run_map(tmp_path / "c", propagation=numbers, **job)
    assert mapped.field == pytest.approx(given.field, abs=0.01, nan_ok=True)
    assert np.nanmax(usual.field - mapped.field) > 10


@pytest.mark.parametrize("is_ground_wave", [True, False])
def test_what_is_said_depends_on_the_models(tmp_path, is_ground_wave):
    cover = {"path": made_raster(tmp_path / "nlcd.tif", lambda *_: 42, dtype="uint8")}
    half = write_boxes(tmp_path / "ground.geojson", (13, 49, 13.5, 50, {"conductivity": 3}))
    notes = Notes()
    inputs = TerrainInputs(
        scenario_of(land_cover=cover, ground={"path": half, "conductivity_unit": "mS/m"}), notes
    )
    model = SimpleNamespace(uses_ground_constants=is_ground_wave)
    inputs.describe(
        [("A", survey_terrain(HOME, 4000, inputs.around(HOME, 4000), None, None))],
        [model],
        sees_clutter=not is_ground_wave,
    )
    told = " ".join(notes.assumptions)
    assert ("Ground constants follow" in told, "Clutter is" not in told) == (is_ground_wave,) * 2
    expected = "ground_gap" if is_ground_wave else "ignored_setting"
    assert [warning.code for warning in notes.warnings] == [expected]
