"""`precision = "refined"`: the pixels on which the fan of radials is doubtful."""

from dataclasses import dataclass

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.losses.tracing import SPREAD
from radioshed.models.base import Bands
from radioshed.models.prediction import Pattern

# Chosen on hills and mountains, so that under 1 % of the other pixels are off by 1 dB.
_DOUBTFUL_SPREAD_DB = 2.6
# A verdict is doubtful within this share of the spread, plus a little, of the threshold.
_SHARE_OF_SPREAD, _LEAST_DOUBT_DB = 0.3, 0.1


@dataclass(frozen=True)
class ServiceEdge:
    """The loss at which a station's field meets its threshold."""

    loss_db: float  # in the direction of maximum
    antenna: Pattern | None

    @property
    def identity(self) -> object:
        return self.loss_db, self.antenna and self.antenna.digest


def is_doubtful(swept: Bands, azimuth_deg: Floats, edge: ServiceEdge | None) -> Booleans:
    """Where the four samples around a pixel disagree, or could lie across the threshold.

    A pixel beside a path without terrain is doubtful too, since its own path may have it.
    """
    loss_db, spread_db = swept["basic_loss_db"], swept[SPREAD]
    doubtful = np.isnan(loss_db) | (spread_db > _DOUBTFUL_SPREAD_DB)
    if edge is None:
        return doubtful
    gain_db = edge.antenna.gain_db(azimuth_deg, swept["elevation_deg"]) if edge.antenna else 0.0
    margin_db = edge.loss_db + gain_db - loss_db
    return doubtful | (np.abs(margin_db) < _SHARE_OF_SPREAD * spread_db + _LEAST_DOUBT_DB)
