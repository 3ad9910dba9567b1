"""The colours of every layer, shared by the report, the map picture and the GIS styles.

Quantities are coloured in steps, so that a colour can be read off the legend and a threshold is
an edge. The ramps are viridis (Smith and van der Walt), ColorBrewer's PuOr (Brewer) and Tol's
muted set: readers with a colour-vision deficiency can tell their colours apart.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from radioshed.io.layers import NO_SIGNAL_DB, RASTER_LAYERS

NO_SIGNAL = "No signal"
NO_SIGNAL_FROM_DB = NO_SIGNAL_DB - 1.0
_RISING = "440154 482878 3e4989 31688e 26828e 1f9e89 35b779 6ece58 b5de2b fde725"
_FALLING = " ".join(reversed(_RISING.split()))
_DIVERGING = "7f3b08 b35806 e08214 fdb863 fee0b6 f7f7f7 d8daeb b2abd2 8073ac 542788 2d004b"
_DISTINCT = "332288 88ccee 44aa99 cc6677 ddcc77 117733 aa4499 999933 882255"
_GREY, _DARK_GREY, _BLUE, _ORANGE, _PURPLE = "#d9d9d9", "#737373", "#2171b5", "#e08214", "#542788"
_USUAL_THRESHOLD_DBUVM = 50.0


class Swatch(NamedTuple):
    value: float  # a class's code, or the least value of a range
    colour: str  # "#rrggbb"
    label: str  # without the unit


@dataclass(frozen=True)
class Palette:
    """Swatches in rising order of value.

    - `ranges`: each runs from its value up to, not including, the next; the first is -inf.
    - `classes`: each stands for one code; other codes, such as 255, are clear.
    - `ids`: id `n` takes swatch `(n - 1) % len(swatches)`; 0 is clear.
    """

    kind: Literal["ranges", "classes", "ids"]
    swatches: tuple[Swatch, ...]
    unit: str = ""

    def indices(self, values: np.ndarray) -> np.ndarray:
        """The swatch of each value; one past the last for a value that is clear."""
        count = len(self.swatches)
        if self.kind == "ids":
            cycled = (np.nan_to_num(values).astype(np.int64) - 1) % count
            return np.where(values > 0, cycled, count).astype(np.uint8)
        found = np.full(np.shape(values), count, np.uint8)
        for index, swatch in enumerate(self.swatches):
            found[values >= swatch.value if self.kind == "ranges" else values == swatch.value] = (
                index
            )
        return found


_CLASSES = {
    "service_area": ((_GREY, "Not served"), (_BLUE, "Served")),
    "noise_limited_service": ((_GREY, "Not served"), (_BLUE, "Served without interference")),
    "line_of_sight": ((_GREY, "Hidden"), (_BLUE, "In sight")),
    "service_change": (
        (_GREY, "Unserved in both"),
        ("#9ecae1", "Served in both"),
        (_ORANGE, "Lost"),
        (_PURPLE, "Gained"),
    ),
}
# The margin to a rule. Whatever fails is dark, however narrowly.
_COMPLIANCE = (
    Swatch(-math.inf, "#67000d", "Fails by over 3"),
    Swatch(-3.0, "#e31a1c", "Fails by up to 3"),
    Swatch(0.0, "#9ecae1", "Passes by under 3"),
    Swatch(3.0, "#eff3ff", "Passes by 3 or more"),
)
_CHANGE_EDGES_DB = (-10, -6, -3, -1, 1, 3, 6, 10)
# The edges between ranges, the ramp, and the end at which there is no signal.
_RANGES: dict[str, tuple[Sequence[float], str, int]] = {
    "margin": ((-20, -10, -3, 0, 3, 10, 20), _DIVERGING, -1),
    "field_change": (_CHANGE_EDGES_DB, _DIVERGING, 0),
    "residual": ((-20, -12, -6, -3, 3, 6, 12, 20), _DIVERGING, 0),
    "sky_to_ground_db": ((-20, -10, -6, 0, 6, 10, 20), _DIVERGING, 0),
    "location_probability": ((10, 50, 70, 90, 95, 99), _RISING, 0),
    "service_count": ((1, 2, 3, 4, 6, 10), _RISING, 0),
    "self_interference": ((0.5, 1, 3, 6, 10, 20, 40), _FALLING, 0),
    "rsrp": ((-125, -115, -105, -95, -85, -75), _RISING, -1),
    "sinr": ((-10, -6, 0, 5, 10, 20), _RISING, -1),
    "throughput": ((1, 2, 5, 10, 20, 30, 100), _RISING, 0),
    "snr": (range(-10, 51, 10), _RISING, -1),
    "basic_loss": (range(90, 181, 15), _FALLING, 1),
    "loss_causes": ((1, 3, 6, 10, 20, 40, 80, 120), _FALLING, 1),
    "received_power": (range(-120, -49, 10), _RISING, -1),
    "fresnel_clearance": ((-3, -1, 0, 0.6, 1, 3), _RISING, 0),
}
_EDGES_BY_UNIT: dict[str, Sequence[float]] = {
    "dB": range(-30, 31, 10),
    "dBm": range(-120, -49, 10),
    "%": range(20, 81, 20),
    "MHz": (3, 5, 7, 10, 15, 20, 30),
    "m": (10, 20, 37.5, 75, 150, 300, 600, 1200),
    "degree": (0, 0.55, 1, 2, 5, 10, 20),
}


def palette_of(
    name: str,
    unit: str | None = None,
    *,
    threshold_dbuvm: float | None = None,
    value_range: tuple[float, float] | None = None,
) -> Palette:
    """The palette of a layer, by its file's name without the ending.

    Beside the names of `RASTER_LAYERS` it knows `field_change`, `service_change`, `residual`,
    `served_field` and `compliance`. Any other is coloured by its `unit`, over `value_range` if
    that is given. Fields step by 10 dB from `threshold_dbuvm`.
    """
    if name == "compliance":
        return Palette("ranges", _COMPLIANCE, "dB")
    if unit is None:
        unit = RASTER_LAYERS[name].unit if name in RASTER_LAYERS else "dB" * (name in _RANGES)
    if name in _CLASSES or unit == "class":
        classes = _CLASSES.get(name) or [(c, str(i)) for i, c in enumerate(_colours(_DISTINCT))]
        return Palette("classes", tuple(Swatch(code, *each) for code, each in enumerate(classes)))
    if unit == "id":
        colours = enumerate(_colours(_DISTINCT), start=1)
        return Palette("ids", tuple(Swatch(id, colour, str(id)) for id, colour in colours))
    if name in _RANGES:
        return _ranges(*_RANGES[name], unit)
    if unit == "dBµV/m":
        start = _USUAL_THRESHOLD_DBUVM if threshold_dbuvm is None else threshold_dbuvm
        if name == "usable_field":
            return _ranges(
                [round(start) + step for step in (1, 3, 6, 10, 20, 30)], _FALLING, 0, unit
            )
        steps = range(0 if name == "served_field" else -20, 41, 10)
        edges_dbuvm = [round(start) + step if step else start for step in steps]
        return _ranges(edges_dbuvm, _RISING, -1, unit)
    if name.endswith("_flags"):
        clean, flagged = Swatch(-math.inf, _GREY, "None"), Swatch(1, _ORANGE, "Some")
        return Palette("ranges", (clean, flagged), unit)
    edges = _round_edges(*value_range) if value_range else _EDGES_BY_UNIT.get(unit)
    return _ranges(edges or (0, 1, 10, 100, 1000), _RISING, 0, unit)


def _ranges(edges: Sequence[float], ramp: str, no_signal_end: int, unit: str) -> Palette:
    words = [f"{round(edge, 2):g}".replace("-", "−") for edge in edges]
    between = [f"{low} to {high}" for low, high in pairwise(words)]
    if unit == "count":
        between = [
            f"{low:g}" if high == low + 1 else f"{low:g} to {high - 1:g}"
            for low, high in pairwise(edges)
        ]
    labels = [f"under {words[0]}", *between, f"{words[-1]} or more"]
    lows = [-NO_SIGNAL_FROM_DB if no_signal_end < 0 else -math.inf, *map(float, edges)]
    swatches = list(map(Swatch, lows, _colours(ramp, len(lows)), labels))
    if no_signal_end < 0:
        swatches.insert(0, Swatch(-math.inf, _DARK_GREY, NO_SIGNAL))
    elif no_signal_end > 0:
        swatches.append(Swatch(NO_SIGNAL_FROM_DB, _DARK_GREY, NO_SIGNAL))
    return Palette("ranges", tuple(swatches), unit)


def _colours(ramp: str, count: int | None = None) -> list[str]:
    """Evenly spaced along a ramp, from end to end."""
    anchors = np.array([list(bytes.fromhex(colour)) for colour in ramp.split()])
    at = np.linspace(0, len(anchors) - 1, count or len(anchors))
    channels = [np.interp(at, range(len(anchors)), channel) for channel in anchors.T]
    return [f"#{bytes(rgb).hex()}" for rgb in np.rint(channels).astype(int).T.tolist()]


def _round_edges(low: float, high: float) -> list[float]:
    step = round_down(max((high - low) / 4.0, 0.01))
    first = math.floor(low / step) + 1
    return [step * each for each in range(first, max(math.ceil(high / step), first + 1))]


def round_down(length: float) -> float:
    """The greatest of 1, 2 or 5 times a power of ten that does not exceed a length."""
    decade = 10.0 ** math.floor(math.log10(length))
    return decade * max(digit for digit in (1, 2, 5) if digit == 1 or digit * decade <= length)
