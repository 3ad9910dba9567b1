"""Record the promises: `python tests/promises/pin.py`.

It adds what is new to `surface.txt` and `outputs.txt`, and stores the results of a format that
has none yet. It refuses to go on while a promise is broken. `--afresh` first forgets both lists
and the present format's results, which is right only for what no release has had.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path[0] = str(HERE.parent)

import radioshed  # noqa: E402
from promises import outputs, surface  # noqa: E402
from radioshed.io.folder import FORMAT_VERSION  # noqa: E402

_WRITTEN_BY_HAND = ("scenario.toml", "drive_test.toml", "system.toml")


def store_results(stored: Path, scratch: Path) -> None:
    """Without the reports, which nothing reads back, and with paths from the checkout's root."""
    stored.mkdir(exist_ok=True)
    for name in _WRITTEN_BY_HAND:
        if not (stored / name).exists():
            shutil.copy(HERE / f"format_{FORMAT_VERSION - 1}" / name, stored)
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


def add_lines(file: Path, present: set[str], is_afresh: bool) -> None:
    promised = set() if is_afresh else set(file.read_text(encoding="utf-8").splitlines())
    if gone := surface.broken(promised, present):
        sys.exit("\n".join([f"{file.name}: these promises are broken:", *gone]))
    file.write_text("".join(f"{line}\n" for line in sorted(promised | present)), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--afresh", action="store_true")
    is_afresh, stored = parser.parse_args().afresh, HERE / f"format_{FORMAT_VERSION}"
    add_lines(surface.PINNED, set(surface.surface()), is_afresh)
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as another:
        if is_afresh or not (stored / "result").exists():
            store_results(stored, Path(one))
        add_lines(outputs.PINNED, outputs.outputs(Path(another)), is_afresh)


if __name__ == "__main__":
    main()
