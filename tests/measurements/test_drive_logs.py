"""Heights and gaps in the logs of drive tests."""

import numpy as np
import pytest

from made_points import table_of
from radioshed import InputError
from radioshed.notes import Notes
from radioshed.studies.points.point_table import Options, read_points

PLACES = {"lat": [45.0, 45.0, 45.0], "lon": [15.1, 15.2, 15.3]}


def heights_m(folder, options=None, **columns):
    path = table_of(folder / "log.csv", **PLACES, **columns)
    return read_points(path, Options(**options or {}), Notes()).height_m


@pytest.mark.parametrize("height", [[12, 23, 34], [59, 70, 81]])  # the second over the ellipsoid
def test_a_height_that_repeats_the_altitude_is_not_the_receivers(tmp_path, height):
    assert np.isnan(heights_m(tmp_path, HEIGHT=height, ALTITUDE=[12, 23, 34])).all()


def test_a_height_that_may_be_an_altitude_is_asked_about(tmp_path):
    with pytest.raises(InputError, match="may be a GPS height"):
        heights_m(tmp_path, Height=[202, 203, 204])
    assert np.isnan(heights_m(tmp_path, {"ignore": ["Height"]}, Height=[202, 203, 204])).all()
    named = {"columns": {"height": "Height"}}
    assert list(heights_m(tmp_path, named, Height=[202, 203, 204])) == [202, 203, 204]
    assert list(heights_m(tmp_path, Height=[2, 2, 10], Altitude=[40, 50, 60])) == [2, 2, 10]


def test_blank_measurements_are_counted(tmp_path):
    notes = Notes()
    read_points(
        table_of(tmp_path / "log.csv", **PLACES, level_dbm=[-70, "", "-"]), Options(), notes
    )
    (warning,) = notes.as_json()["warnings"]
    assert warning["message"].startswith("2 of 3 rows have no measurement")
