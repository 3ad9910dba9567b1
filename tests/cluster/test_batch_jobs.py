"""`[cluster]`: a real SLURM of one node, and stand-ins for the commands of PBS and SGE."""

import os
import re
import subprocess
import sys

import dask.config
import pytest
from distributed import Security

import radioshed
from command_line import radioshed_cli
from made_clusters import assert_only_its_own_key_connects, rasters
from made_jobs import CHECKOUT, scenario, station
from radioshed.execution.clusters import scheduler_for
from radioshed.execution.remote import RunFailure

pytest.importorskip("dask_jobqueue")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="shell scripts, and interface lo")

KEEP_SCRIPT = 'cp "$1" "$HERE/job.sh"\n'
REFUSE = KEEP_SCRIPT + "echo 'unknown queue' >&2; exit 1"
ACCEPT = KEEP_SCRIPT + "echo 7"
START = KEEP_SCRIPT + 'setsid bash "$HERE/job.sh" >"$HERE/job.log" 2>&1 & echo $! | tee "$HERE/id"'


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def install(submit, cancel='echo "$1" >>"$HERE/cancelled"'):
        for name, body in {
            "sbatch": submit,
            "qsub": submit,
            "scancel": cancel,
            "qdel": cancel,
        }.items():
            (folder / name).write_text(f'#!/bin/bash\nHERE=$(dirname "$0")\n{body}\n')
            (folder / name).chmod(0o755)
        return folder

    return install


def on(kind, *stations, **keys):
    return scenario(*stations, cluster={"kind": kind, "interface": "lo", **keys})


def test_a_run_through_a_real_slurm(network, on_one_thread, tmp_path):
    words = "run", network, "--out", tmp_path / "out", "--set", "cluster.kind=slurm"
    words += "--set", "cluster.interface=lo", "--set", "cluster.wait_minutes=3"
    command = [CHECKOUT / "workflows/one_node_slurm.sh", sys.executable, "-m", "radioshed", *words]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    if ended.returncode == 77:
        pytest.skip(ended.stderr)
    assert ended.returncode == 0, ended.stderr
    assert "Start worker at" in (tmp_path / "slurm-1.out").read_text()
    assert rasters(tmp_path / "out") == rasters(on_one_thread.folder)


def test_a_run_through_pbs_whose_python_and_key_have_awkward_paths(
    network, on_one_thread, tmp_path, stand_in, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    folder = stand_in(START, 'echo "$1" >"$HERE/cancelled"; kill -9 -- "-$1"')
    python = tmp_path / "it's $(touch acted) python"
    python.write_text(f'#!/bin/bash\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    table = {"cluster.kind": "pbs", "cluster.interface": "lo", "cluster.wait_minutes": 3}
    keys = tmp_path / "it's $(touch acted) keys"
    site = {"jobqueue.pbs.python": str(python), "jobqueue.pbs.shared-temp-directory": str(keys)}
    with dask.config.set(site):
        radioshed.run(radioshed.Scenario.from_file(network, table), tmp_path / "out")
    assert rasters(tmp_path / "out") == rasters(on_one_thread.folder)
    assert (folder / "cancelled").read_text() == (folder / "id").read_text()
    assert not (tmp_path / "acted").exists()


@pytest.mark.parametrize(
    ("kind", "keys", "lines"),
    [
        (
            "slurm",
            {"memory_gb": 6, "directives": ["--qos=low"]},
            ["-p night", "-A radio", "--cpus-per-task=4", "--mem=6G", "-t 08:00:00", "--qos=low"],
        ),
        ("pbs", {}, ["-q night", "-A radio", "-l walltime=08:00:00"]),
        (
            "sge",
            {"directives": ["-pe smp 4"]},
            ["-q night", "-P radio", "-l h_rt=08:00:00", "-pe smp 4"],
        ),
    ],
)
def test_the_job_script_asks_for_what_the_table_says_and_a_refusal_is_told(
    tmp_path, stand_in, kind, keys, lines
):
    folder = stand_in(REFUSE)
    job = on(kind, cores=4, queue="night", account="radio", walltime="08:00:00", **keys)
    with pytest.raises(radioshed.InputError, match=r"refused a job \(unknown queue\)"):
        radioshed.run(job, tmp_path / "out")
    script = (folder / "job.sh").read_text()
    mark = {"slurm": "#SBATCH", "pbs": "#PBS", "sge": "#$"}[kind]
    assert {f"{mark} {line}" for line in lines} <= set(script.splitlines())
    assert re.search(r"tls://127\.0\.0\.1:\d+ .*--nthreads 1 .*--nworkers 4", script)


def test_the_key_is_private_stays_out_of_the_script_and_is_removed(tmp_path, stand_in):
    folder, keys = stand_in(ACCEPT), tmp_path / "keys"
    site = {"jobqueue.slurm.shared-temp-directory": str(keys)}
    with dask.config.set(site), scheduler_for(on("slurm")) as scheduler:
        client = scheduler.start_cluster()
        assert_only_its_own_key_connects(client.scheduler.address, client.security)
        (private,) = keys.iterdir()
        assert private.stat().st_mode & 0o777 == 0o700
        assert {file.stat().st_mode & 0o777 for file in private.iterdir()} == {0o600}
        script = (folder / "job.sh").read_text()
        assert not any(line in script for line in (private / "key.pem").read_text().splitlines())
    assert not list(keys.iterdir())


def test_batch_jobs_use_the_sites_own_certificates(tmp_path, stand_in, site_tls):
    folder = stand_in(ACCEPT)
    with scheduler_for(on("slurm")) as scheduler:
        assert_only_its_own_key_connects(scheduler.start_cluster().scheduler.address, Security())
    assert "--tls-" not in (folder / "job.sh").read_text()


def test_jobs_that_never_start_are_given_up_and_cancelled(tmp_path, stand_in):
    folder = stand_in(ACCEPT)
    with pytest.raises(RunFailure, match="no worker"):
        radioshed.run(on("sge", jobs=3, wait_minutes=0.001), tmp_path / "out")
    assert (folder / "cancelled").read_text().split() == ["7"] * 3


def test_bad_input_is_refused_before_any_job_is_submitted(tmp_path, stand_in):
    folder = stand_in(ACCEPT)
    with pytest.raises(radioshed.InputError, match="no terrain at"):
        radioshed.run(on("pbs", station(radius_km=40)), tmp_path / "out")
    assert not (folder / "job.sh").exists()


def test_without_a_batch_system_the_same_scenario_runs_on_threads(network, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    words = "run", network, "--out", tmp_path, "--set", "cluster.kind=slurm"
    assert "no sbatch here" in radioshed_cli(*words, status=2).err
    assert "[cluster] is not used" in radioshed_cli(*words, "--scheduler", "threads").err


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"queue": "night\ntouch x"}, "not a valid name"),
        ({"account": "$(touch x)"}, "not a valid name"),
        ({"interface": "lo; touch x"}, "not a valid name"),
        ({"walltime": "1:00:00\n"}, "not a valid time"),
        ({"directives": ["--qos=low\ntouch x"]}, "not a valid directive"),
        ({"kind": "processes", "jobs": 2}, "is for batch jobs"),
        ({"kind": "sge", "cores": 2}, "-pe smp 2"),
        ({"kind": "sge", "memory_gb": 2}, "h_vmem"),
        ({"job": 2}, "Did you mean 'jobs'"),
    ],
)
def test_a_bad_table_is_refused(keys, words):
    with pytest.raises(radioshed.InputError, match=words):
        scenario(cluster={"kind": "slurm"} | keys)
