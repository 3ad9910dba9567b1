"""Both caches of machine code: ours, and numba's, which serves versions that ours does not."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import radioshed

PROGRAM = """
import sys
from radioshed.jit import compiled
import numba
if sys.argv[1] == "numba":
    compiled.OWN_CACHE_NUMBA_VERSIONS = ()
{imports}
print("ready", flush=True)
input()
with compiled.announce_compiling() as kernels:
    print({values})
print(len(kernels))
assert numba.config.CACHE_DIR == sys.argv[2]
"""
FREE_SPACE = PROGRAM.format(
    imports="from radioshed.physics.free_space import free_space_loss_db as loss",
    values="round(loss(1.0, 1000.0), 1), round(loss(10, 1000), 1)",
)

pytestmark = pytest.mark.parametrize("kind", ["ours", "numba"])


def printed_by_each(program, kind, folder, process_count=1, **settings):
    of_the_host = folder / "host"
    settings |= {"RADIOSHED_CACHE": str(folder / "cache"), "NUMBA_CACHE_DIR": str(of_the_host)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, "-B", "-c", program, kind, of_the_host]
    processes = [
        subprocess.Popen(command, env=os.environ | settings, **pipes) for _ in range(process_count)
    ]
    assert [process.stdout.readline() for process in processes] == ["ready\n"] * process_count
    for process in processes:
        print(file=process.stdin, flush=True)
    printed = [process.communicate(timeout=120)[0].split() for process in processes]
    assert [process.returncode for process in processes] == [0] * process_count
    assert not of_the_host.exists()
    return printed


def test_cold_processes_compile_each_kernel_once_between_them_and_mend_damage(tmp_path, kind):
    def compiled_by_each(process_count):
        printed = printed_by_each(FREE_SPACE, kind, tmp_path, process_count)
        assert [words[:2] for words in printed] == [["92.4", "112.4"]] * process_count
        return [int(words[2]) for words in printed]

    together = compiled_by_each(3)
    files = [*tmp_path.rglob("*.code"), *tmp_path.rglob("*.nbc")]
    assert sum(together) == len(files) >= 2

    for file in files:
        content = bytearray(file.read_bytes())
        content[len(content) // 2] ^= 1
        file.write_bytes(content)
    assert compiled_by_each(1) == [len(files)]
    assert compiled_by_each(1) == [0]


def test_a_change_in_an_inlined_formula_of_another_file_is_compiled(tmp_path, kind):
    package = shutil.copytree(Path(radioshed.__file__).parent, tmp_path / "source" / "radioshed")
    (package / "outer.py").write_text(
        "from radioshed.inner import factor\nfrom radioshed.jit.compiled import kernel\n"
        "@kernel\ndef scaled(x): return x * factor()"
    )
    program = PROGRAM.format(imports="from radioshed.outer import scaled", values="scaled(5)")
    for factor, expected in ((2, "10"), (3, "15")):
        (package / "inner.py").write_text(
            f"from radioshed.jit.compiled import formula\n@formula\ndef factor(): return {factor}"
        )
        printed = printed_by_each(program, kind, tmp_path, PYTHONPATH=str(package.parent))
        assert printed == [[expected, "1"]]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_cache_that_cannot_be_written_does_not_stop_the_run(tmp_path, kind):
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    (printed,) = printed_by_each(full_disk + FREE_SPACE, kind, tmp_path)
    assert printed[:2] == ["92.4", "112.4"]
