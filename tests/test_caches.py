import os
import subprocess
import sys
from pathlib import Path


def test_a_cache_that_cannot_be_written_is_said_and_its_stand_in_is_removed(tmp_path):
    (tmp_path / "file").touch()
    program = "from radioshed.caches import cache_folder; print(cache_folder())"
    environment = os.environ | {"RADIOSHED_CACHE": str(tmp_path / "file" / "cache")}
    ended = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=True
    )
    assert "Name another folder in RADIOSHED_CACHE" in ended.stderr
    assert not Path(ended.stdout.strip()).exists()
