"""A figure against a count, for a report."""

import io
from collections.abc import Sequence


def curve_png(values: Sequence[float], count_label: str, label: str) -> bytes:
    """The first value is that at a count of 0."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure, picture = Figure(figsize=(8.0, 3.6), layout="constrained"), io.BytesIO()
    axes = figure.subplots()
    axes.plot(values, marker="o", color="#0072b2")
    axes.set(xlabel=count_label, ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.grid(color="#e5e5e5")
    figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()
