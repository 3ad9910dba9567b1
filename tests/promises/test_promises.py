"""What was written or stored with a release keeps working.

Each `format_N/` is a record of the release that brought that format, so it is never made again.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import radioshed
from command_line import radioshed_cli
from made_jobs import codes, in_free_space
from promises import outputs
from promises.pinned import missing, promises

STORED = sorted(Path(__file__).parent.glob("format_*"))
each_format = pytest.mark.parametrize("stored", STORED, ids=lambda folder: folder.name)


def contents_of(file):
    """The names in a file, with the position of each column of a table."""
    assert file.exists()
    return {
        (subject, item, at if file.suffix == ".csv" else None)
        for subject, items in outputs.of_file("", file)
        for at, item in enumerate(items)
    }


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def test_every_command_gives_all_that_it_gave(tmp_path):
    assert missing(promises("outputs.txt"), outputs.outputs(tmp_path)) == []


def test_the_present_format_is_stored():
    """If it is not, run `python tests/promises/store_format.py`."""
    assert radioshed.run(in_free_space()).summary["format_version"] == len(STORED)


@each_format
def test_a_stored_result_opens_whole(stored):
    result = radioshed.Result.open(stored / "result")
    assert all(path.exists() for path in result.files)
    assert all(result.array(path.stem).count() for path in result.files if path.suffix == ".tif")
    is_served = result.array("service_area") == 1
    np.testing.assert_array_equal(
        is_served.filled(False), (result.array("margin") >= 0).filled(False)
    )
    assert result.served_area_km2 == pytest.approx(is_served.sum() * 0.25**2, rel=0.01)
    assert list(result.geodataframe("transmitters")["name"]) == ["Ridge", "Vallée", "New"]
    assert all(len(result.geodataframe(name)) for name in ("service_area", "contours", "zones"))
    assert "calibration_range" in codes(result)
    assert "Stored with format" in result._repr_html_()
    assert len(radioshed.Scenario(**result.summary["scenario"]).transmitters) == 3


@each_format
def test_a_stored_result_is_exported(stored, tmp_path):
    folder = shutil.copytree(stored / "result", tmp_path / "result")
    result = radioshed.export(folder, ["geojson", "kmz", "shapefile"], bands=True, simplify_m=300)
    assert {"zones.geojson", "coverage.kmz", "bands.shp"} <= set(result.summary["files"])
    assert set(result.summary["files"]) >= set(summary_in(stored / "result")["files"])
    assert all(path.exists() for path in result.files)


@each_format
def test_a_stored_scenario_gives_all_that_it_gave(stored, tmp_path):
    """With its system file and its calibration, and into the folder that it filled then."""
    before = radioshed.Result.open(stored / "result")
    after = radioshed.run(stored / "scenario.toml", shutil.copytree(before.folder, tmp_path / "r"))
    for file in before.files:
        was, now = (contents_of(r.folder / file.name) for r in (before, after))
        assert now >= was, file.name
    assert after.summary.keys() >= before.summary.keys()
    assert after.served_area_km2 == pytest.approx(before.served_area_km2, rel=0.02)
    was, now = (r.summary["service"]["thresholds"][0]["threshold_dbuvm"] for r in (before, after))
    assert now == pytest.approx(was, abs=0.1)
    # Format 1 interpolated its losses, and did not take the step of its calibration.
    assert np.ma.median(abs(after.array("field_strength") - before.array("field_strength"))) < 0.5
    change = radioshed.diff(before.folder, after.folder, tmp_path / "diff")
    assert change["served_in_both_area_km2"] == pytest.approx(before.served_area_km2, rel=0.02)


@each_format
def test_a_stored_examination_is_repeated_at_its_own_test_points(stored, tmp_path):
    before, folder = summary_in(stored / "compat"), tmp_path / "compat"
    points = {"compat.test_points": "compat/test_points.csv"}
    scenario = radioshed.Scenario.from_file(stored / "scenario.toml", points)
    after = radioshed.compat(scenario, "New", shutil.copytree(stored / "compat", folder))
    was, now = ([p["usable_dbuvm"] for p in each["test_points"]] for each in (before, after))
    assert was and np.median(np.abs(np.subtract(now, was))) < 0.2
    assert after["verdict"] == before["verdict"]


def test_a_later_format_is_refused_and_left_as_it_is(tmp_path):
    job, first = outputs.FIRST / "scenario.toml", outputs.FIRST / "result"
    folder = shutil.copytree(first, tmp_path / "result")
    later = summary_in(folder) | {"format_version": len(STORED) + 1}
    (folder / "summary.json").write_text(json.dumps(later), encoding="utf-8")
    for words in (
        ("export", folder, "--format", "geojson"),
        ("diff", first, folder),
        ("run", job, "--out", folder),
    ):
        said = " ".join(radioshed_cli(*words, status=2).err.split())
        assert f"has format_version {len(STORED) + 1}" in said and "Upgrade" in said
    assert summary_in(folder) == later
