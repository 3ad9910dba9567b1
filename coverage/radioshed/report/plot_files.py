"""The files that plots are written to."""

from pathlib import Path
from typing import TYPE_CHECKING

from radioshed.caches import atomic_file
from radioshed.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")


def plot_format(path: Path) -> str:
    kind = path.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .{', .'.join(_FORMATS)}.")
    return kind


def save_plot(figure: "Figure", path: Path) -> None:
    kind = plot_format(path)
    try:
        with atomic_file(path) as file:
            figure.savefig(file, format=kind, dpi=110)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Check the path.") from None
