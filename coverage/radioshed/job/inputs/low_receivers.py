"""The clutter that a scenario assumes before its low receivers, and the words for it."""

from typing import NamedTuple

from radioshed.data.tables import default, toml_table
from radioshed.models.assumed_clutter import NONE_FROM_M, WHOLE_UP_TO_M
from radioshed.models.base import Model
from radioshed.models.calibration_file import Calibration

KEY, _USUAL = "assumed_clutter_m", "low_receiver_clutter_m"


class LowReceivers(NamedTuple):
    has_cover: bool
    calibration: Calibration | None

    @property
    def usual_clutter_m(self) -> float:
        """A calibration has taken in whatever loss was not assumed when it was fitted."""
        if self.calibration:
            fitted_m = self.calibration.fitted_on.settings.get(KEY)
            return fitted_m if isinstance(fitted_m, float) else 0.0
        return default(_USUAL)["with_land_cover" if self.has_cover else "without_land_cover"]

    @property
    def source(self) -> str:
        source = toml_table("defaults")[_USUAL]["source"]
        return f"{KEY} is the default: {source} (unchecked). 0 is bare ground."

    def assumption(self, model: Model, rx_height_m: float) -> str | None:
        """What a low receiver is taken to stand among, beyond what is mapped."""
        if rx_height_m >= NONE_FROM_M or not model.needs_terrain or self.calibration:
            return None
        if model.rx_clutter_loss or model.has_own_clutter_loss or model.rx_height_amsl_m:
            return None
        if not (screen := model.screen_at(rx_height_m)):
            is_mapped = self.has_cover and model.reads_land_cover
            return (
                None if is_mapped else "The receiver stands on bare ground, with nothing near it."
            )
        share = ", with only a part of its loss" * (rx_height_m > WHOLE_UP_TO_M)
        return (
            f"On land, clutter at least {screen.height_m:g} m high is assumed "
            f"{default('nearest_clutter_m'):g} m in front of the receiver{share}."
        )
