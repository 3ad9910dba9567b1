import os
import subprocess
import sys

COUNT_COMPILED = """
from radioshed.jit.compiled import announce_compiling
from radioshed.physics.free_space import free_space_loss_db
print("ready", flush=True)
input()
with announce_compiling() as compiled:
    print(round(free_space_loss_db(1.0, 1000.0), 1), round(free_space_loss_db(10, 1000), 1))
print(len(compiled))
"""


def compiled_by_each(cache, process_count):
    environment = os.environ | {"RADIOSHED_CACHE": str(cache)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    processes = [
        subprocess.Popen([sys.executable, "-c", COUNT_COMPILED], env=environment, **pipes)
        for _ in range(process_count)
    ]
    assert [process.stdout.readline() for process in processes] == ["ready\n"] * process_count
    for process in processes:
        print(file=process.stdin, flush=True)
    printed = [process.communicate(timeout=120)[0].split() for process in processes]
    assert [words[:2] for words in printed] == [["92.4", "112.4"]] * process_count
    return [int(words[2]) for words in printed]


def test_cold_processes_compile_each_kernel_once_between_them_and_mend_damage(tmp_path):
    together = compiled_by_each(tmp_path, 3)
    files = sorted(tmp_path.rglob("*.code"))
    assert sum(together) == len(files) >= 2

    for file in files:
        content = bytearray(file.read_bytes())
        content[len(content) // 2] ^= 1
        file.write_bytes(content)
    assert compiled_by_each(tmp_path, 1) == [len(files)]
    assert compiled_by_each(tmp_path, 1) == [0]
