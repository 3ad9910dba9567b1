"""The promises in `surface.txt` and `outputs.txt`. Each line is `KIND SUBJECT: item item ...`."""

from pathlib import Path


def promises(file, kind=""):
    """The items of each subject, from the lines of one kind or from all."""
    found = {}
    for line in Path(__file__).with_name(file).read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#") and line.startswith(kind):
            subject, _, items = line.removeprefix(kind).partition(":")
            found.setdefault(subject.strip(), []).extend(items.split())
    assert found, f"{file} has no line of the kind {kind!r}"
    return found


def missing(promised, present):
    """The promised subjects and items that are gone. CSV columns must also keep their order."""
    gone = []
    for subject, items in promised.items():
        if subject not in present:
            gone.append(subject)
            continue
        rest = iter(present[subject]) if subject.endswith(".csv") else present[subject]
        gone += [f"{subject}: {item}" for item in items if item not in rest]
    return gone
