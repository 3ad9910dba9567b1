import json
import os
import subprocess
import sys

import pytest

from command_line import radioshed_cli
from shared_data import shared, vectors


def test_help_imports_nothing_heavy():
    program = (
        "import sys; from radioshed.cli import run_command; run_command(['--help']); "
        "print('loaded:', *sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    loaded = set(done.stdout.split("loaded:")[1].split())
    assert "typer" in loaded
    assert not loaded & {"numba", "dask", "geopandas", "pandas", "numpy"}


def test_a_newcomer_runs_twice_into_a_folder_called_coverage(tmp_path):
    def shell(*words):
        command = [sys.executable, "-m", "radioshed", *words]
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True
        )

    shell("init", "x")
    job = "run", "x/scenario.toml", "--out", "coverage", "--set", "area.radius_km=2"
    assert "Served area" in shell(*job, "--set", "receiver.height_m=3").stdout
    again = shell(*job, "--json", "--set", "receiver.height_m=1.5")
    summary = json.loads(again.stdout)
    assert summary["scenario"]["receiver"]["height_m"] == 1.5
    assert summary["timings"]["kernels_compiled"] == 0
    assert "Compiling" not in again.stderr


def test_check_says_what_it_understood_and_writes_nothing(tmp_path):
    radioshed_cli("init", tmp_path)
    before = set(tmp_path.iterdir())
    done = radioshed_cli("check", tmp_path / "scenario.toml", "--set", "transmitters.erp_w=50")
    assert "50 W ERP" in done.out
    assert "Cost" in done.out
    assert set(tmp_path.iterdir()) == before


def test_a_typo_names_the_file_the_line_and_the_cure(tmp_path):
    path = tmp_path / "job.toml"
    path.write_text("[area]\n\nradius_kms = 5\n")
    done = radioshed_cli("run", path, "--out", tmp_path / "out", status=2)
    assert (
        done.err == f"Error: {path}, line 3: unknown key 'radius_kms'. Did you mean 'radius_km'?\n"
    )
    assert not (tmp_path / "out").exists()


def test_loss_answers_each_vector_in_order():
    lines = [
        line
        for name in ("generated.jsonl.gz", "published.jsonl")
        for line in radioshed_cli(
            "loss", "p1812", shared(f"reference/p1812/{name}")
        ).out.splitlines()
    ]
    for line, record in zip(lines, vectors("p1812"), strict=True):
        expected_db = record["expected"]["basic_loss_db"]
        assert json.loads(line)["basic_loss_db"] == pytest.approx(expected_db, abs=1e-6)


@pytest.mark.parametrize(("words", "status"), [(["--version"], 0), (["check", "absent.toml"], 2)])
def test_the_program_ends_with_its_status_and_all_of_its_buffered_output(tmp_path, words, status):
    environment = os.environ | {"PYTHONUNBUFFERED": ""}
    command = [sys.executable, "-m", "radioshed", *words]
    ended = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert ended.returncode == status
    assert ended.stderr.startswith("Error: ") if status else ended.stdout.startswith("radioshed ")
