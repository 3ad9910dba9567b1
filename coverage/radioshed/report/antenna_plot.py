"""A picture of an antenna's two cuts."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from radioshed.arrays import Floats
from radioshed.report.plot_files import save_plot
from radioshed.stations.antennas.beam import AROUND_DEG, Beam

_FLOOR_DB = -40.0
_COLOUR = "#0b6aa8"


def plot_antenna(antenna: Beam, path: Path) -> None:
    """Draw the horizontal cut as seen from above, and the vertical cut as seen from the side."""
    figure = Figure(figsize=(10.0, 5.6), layout="constrained")
    name = "".join(letter for letter in antenna.name[:90] if letter.isprintable())
    figure.suptitle(f"{name}: dB below the maximum", parse_math=False)
    above: Any = figure.add_subplot(1, 2, 1, projection="polar")
    above.set_theta_zero_location("N")
    above.set_theta_direction(-1)
    above.set_thetagrids(range(0, 360, 30))
    above.set_title(f"From above, at elevation {antenna.peak_elevation_deg:.3g}°")
    _draw(above, antenna.horizontal_cut_db())
    side: Any = figure.add_subplot(1, 2, 2, projection="polar")
    elevations = (0, 30, 60, 90, 60, 30, 0, -30, -60, -90, -60, -30)
    side.set_thetagrids(range(0, 360, 30), [f"{each}°".replace("-", "−") for each in elevations])
    side.set_title(f"From the side, with azimuth {antenna.peak_azimuth_deg:.4g}° to the right")
    _draw(side, antenna.vertical_cut_db())
    save_plot(figure, path)


def _draw(axes: Any, cut_db: Floats) -> None:
    angles = np.radians(np.append(AROUND_DEG, 360.0))
    shown_db = np.maximum(np.append(cut_db, cut_db[0]), _FLOOR_DB)
    axes.plot(angles, shown_db, color=_COLOUR, linewidth=1.6)
    axes.fill(angles[::5], shown_db[::5], color=_COLOUR, alpha=0.12)
    axes.set_rlim(_FLOOR_DB, 1.0)
    axes.set_rgrids([-30, -20, -10, -3], angle=135, fontsize=8)
