import dask.system
import pytest

from radioshed.cli.terminal import ProgressLines
from radioshed.execution.limits import Limits, own_limits


@pytest.fixture(autouse=True)
def many_cores(monkeypatch):
    monkeypatch.setattr(dask.system, "cpu_count", lambda: 64)


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        (
            "0::/job/step/task",
            {
                "job/memory.max": "500000000",
                "job/step/task/memory.max": "max",
            },
        ),
        (
            "4:memory:/job/step",
            {
                "memory/job/memory.limit_in_bytes": "500000000",
                "memory/job/step/memory.limit_in_bytes": "9223372036854771712",
            },
        ),
    ],
)
def test_the_memory_limit_of_a_cgroup_above_the_process_counts(tmp_path, groups, files):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert own_limits({}, tmp_path) == (64, 500)


def test_the_limits_of_a_batch_job_count(tmp_path):
    slurm = {"SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "8", "SLURM_MEM_PER_CPU": "100"}
    assert own_limits(slurm, tmp_path) == (4, 400 * 2**20 / 1e6)
    assert own_limits({"NSLOTS": "6", "SLURM_MEM_PER_NODE": "0"}, tmp_path).cores == 6
    assert own_limits({"NCPUS": "many"}, tmp_path).cores == 64


def test_little_memory_means_fewer_workers():
    assert [Limits(16, mb).threads for mb in (300, 2000, 64_000)] == [1, 3, 16]
    assert [Limits(16, mb).processes for mb in (300, 4000, 64_000)] == [1, 3, 16]


def test_a_log_gets_few_plain_lines_with_the_time_left(capsys):
    def show(stage, done, total, at_s):
        nonlocal now_s
        now_s = at_s
        lines(stage, done, total)

    now_s = 0.0
    lines = ProgressLines(lambda: now_s)
    for done in range(11):
        show("Reading terrain", done, 10, done / 10)
    for done in range(1001):
        show("Computing", done, 1000, 500.0 + done if done else 1.0)  # after a wait in the queue
    said = capsys.readouterr().err.splitlines()
    assert said[0] == "Computing: 16 of 1,000 tasks (1 %), about 16 min left"
    assert said[-2:] == [
        "Computing: 991 of 1,000 tasks (99 %), about 9 s left",
        "Computing: all 1,000 tasks done",
    ]
    assert len(said) == 1000 // 15 + 1


def test_a_silent_command_says_where_it_is_after_three_seconds(capsys):
    now_s = 0.0
    lines = ProgressLines(lambda: now_s)
    lines("Reading stations", 1000, 9000)
    for now_s in (2.0, 3.0, 4.0):  # noqa: B007
        lines.break_silence()
    assert capsys.readouterr().err == "Reading stations: 1,000 of 9,000, after 3 s\n"
