"""A project's unsaved text on disk, so that a crash loses no edit."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import platformdirs
from filelock import FileLock, Timeout

from radioshed.caches import atomic_file
from radioshed.errors import InputError


def data_folder() -> Path:
    """Not the cache, which users and systems empty."""
    return platformdirs.user_data_path("radioshed")


class Unsaved(NamedTuple):
    text: str
    file_digest: str | None  # of the file from which the edits started


class Journal:
    """Held by one planner at a time."""

    def __init__(self, scenario: Path) -> None:
        name = hashlib.sha256(bytes(scenario.resolve())).hexdigest()[:32]
        self._path = data_folder() / "unsaved" / f"{name}.json"
        self._lock = FileLock(self._path.with_suffix(".lock"), timeout=0, thread_local=False)
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        except Timeout:
            raise InputError(
                f"{scenario}: is open in another planner. Use that one, or stop it first."
            ) from None
        except OSError as error:
            raise self._fault(error) from None

    def read(self) -> Unsaved | None:
        try:
            return Unsaved(**json.loads(self._path.read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def write(self, unsaved: Unsaved | None) -> None:
        try:
            if unsaved is None:
                self._path.unlink(missing_ok=True)
                return
            with atomic_file(self._path) as file:
                file.write(json.dumps(unsaved._asdict()).encode())
        except OSError as error:
            raise self._fault(error) from None

    def close(self) -> None:
        self._lock.release()

    def _fault(self, error: OSError) -> InputError:
        return InputError(
            f"{self._path.parent}: cannot be written ({error.strerror}), so edits cannot be kept "
            "safe. Make room there, or allow writing."
        )
