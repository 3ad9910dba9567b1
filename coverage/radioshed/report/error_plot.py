"""Predictions against measurements, and their errors against distance."""

import io
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from radioshed.arrays import Booleans, Floats

_MOST_DOTS = 20_000
_WIDEST_ERROR_DB = 60.0
_COLOUR, _NOISE_COLOUR = "#0b6aa8", "#e08214"


class Scatter(NamedTuple):
    measured: Floats
    predicted: Floats
    error_db: Floats
    distance_km: Floats
    is_noise: Booleans


def scatter_png(scatter: Scatter, quantity: str, unit: str) -> bytes:
    """A PNG of the samples, thinned if there are very many. Outliers are drawn at the edge."""
    every = len(scatter.measured) // _MOST_DOTS + 1
    measured, predicted, error_db, distance_km = (each[::every] for each in scatter[:4])
    is_noise = scatter.is_noise[::every]
    predicted = np.clip(predicted, measured.min() - 30.0, measured.max() + 30.0)
    error_db = np.clip(error_db, -_WIDEST_ERROR_DB, _WIDEST_ERROR_DB)
    figure = Figure(figsize=(10.0, 4.6))
    figure.subplots_adjust(0.08, 0.12, 0.98, 0.97, wspace=0.22)
    left, right = figure.subplots(1, 2)
    is_dense = len(measured) > 2000
    dots = {"markersize": 2 if is_dense else 4, "alpha": 0.3 if is_dense else 0.7, "linewidth": 0}
    for chosen, marker, colour, label in (
        (~is_noise, "o", _COLOUR, "above the noise floor"),
        (is_noise, "x", _NOISE_COLOUR, "at the noise floor"),
    ):
        style = {**dots, "marker": marker, "color": colour, "markeredgewidth": float(marker == "x")}
        left.plot(measured[chosen], predicted[chosen], label=label, **style)
        right.plot(distance_km[chosen], error_db[chosen], **style)
    ends = min(measured.min(), predicted.min()) - 3.0, max(measured.max(), predicted.max()) + 3.0
    left.plot(ends, ends, color="#333333", linewidth=1)
    left.set(xlim=ends, ylim=ends)
    left.set(xlabel=f"Measured {quantity}, {unit}", ylabel=f"Predicted {quantity}, {unit}")
    if is_noise.any():
        left.legend(loc="upper left")
    right.axhline(0.0, color="#333333", linewidth=1)
    right.set(xscale="log", xlabel="Distance, km", ylabel="Error, dB (above 0: optimistic)")
    if distance_km.max() < 1000.0 * distance_km.min():
        right.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    right.xaxis.set_major_formatter("{x:g}")
    right.xaxis.set_minor_formatter(NullFormatter())
    for axes in (left, right):
        axes.grid(color="#e5e5e5")
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()
