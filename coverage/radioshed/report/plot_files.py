"""The files that plots are written to."""

from pathlib import Path
from typing import TYPE_CHECKING

from radioshed.errors import InputError
from radioshed.io.ownership import check_replaceable, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")


def plot_format(path: Path) -> str:
    """The format that a name asks for; raises `InputError` if a plot may not be written there."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .{', .'.join(_FORMATS)}.")
    check_replaceable(path, "plot")
    return kind


def save_plot(figure: "Figure", path: Path) -> None:
    kind = plot_format(path)
    with replacing(path, "plot") as draft:
        figure.savefig(draft, format=kind, dpi=110)
