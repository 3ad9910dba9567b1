"""Store the results of a new `format_version`: `python tests/promises/store_format.py`.

A format that is stored already is left as it is.
"""

import shutil
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path[0] = str(HERE.parent)

import radioshed  # noqa: E402
from made_jobs import in_free_space  # noqa: E402
from promises import outputs  # noqa: E402

_WRITTEN_BY_HAND = ("scenario.toml", "drive_test.toml", "system.toml")


def store_results(stored: Path, previous: Path, scratch: Path) -> None:
    """Without the reports, which nothing reads back, and with paths from the checkout's root."""
    stored.mkdir(exist_ok=True)
    for name in _WRITTEN_BY_HAND:
        if not (stored / name).exists():
            shutil.copy(previous / name, stored)
    (stored / "calibration.toml").unlink(missing_ok=True)
    radioshed.calibrate(stored / "drive_test.toml", outputs.DRIVE, stored / "calibration.toml")
    radioshed.run(stored / "scenario.toml", scratch / "result")
    radioshed.compat(stored / "scenario.toml", "New", scratch / "compat")
    for name in ("result", "compat"):
        shutil.rmtree(stored / name, ignore_errors=True)
        shutil.copytree(
            scratch / name, stored / name, ignore=shutil.ignore_patterns(".*", "*.html")
        )
        text = (stored / name / "summary.json").read_text(encoding="utf-8")
        for folder in (HERE.parents[1], scratch):
            text = text.replace(f"{folder}/", "")
        (stored / name / "summary.json").write_text(text, encoding="utf-8")


def main() -> None:
    version = radioshed.run(in_free_space()).summary["format_version"]
    stored = HERE / f"format_{version}"
    if (stored / "result").exists():
        sys.exit(f"{stored} exists already.")
    with tempfile.TemporaryDirectory() as scratch:
        store_results(stored, HERE / f"format_{version - 1}", Path(scratch))


if __name__ == "__main__":
    main()
