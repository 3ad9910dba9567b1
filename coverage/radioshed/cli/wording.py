"""Formatting of counts, powers and lists of files."""

from collections.abc import Iterable
from pathlib import Path

_SIDECARS = (".qml", ".aux.xml", ".shx", ".dbf", ".prj", ".cpg")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def power(kw: float) -> str:
    """In kW, W or mW, whichever needs no leading zeros."""
    value, unit = (kw, "kW") if kw >= 1 else (kw * 1e3, "W") if kw >= 1e-3 else (kw * 1e6, "mW")
    return f"{float(f'{value:.4g}'):g} {unit}"


def files_row(folder: Path | None, names: Iterable[str]) -> dict[str, str]:
    """The row of files written, without sidecar files. Empty if there is no folder."""
    shown = ", ".join(name for name in names if not name.endswith(_SIDECARS))
    return {"Files": f"in {folder}: {shown}"} if folder else {}
