"""The file that holds a correction, with what it was fitted on and how it did elsewhere."""

import tomllib
from pathlib import Path
from typing import Any, Literal

from pydantic import ValidationError

from radioshed.errors import Caution, InputError, Place, explain_faults
from radioshed.io.settings import Number, Table
from radioshed.io.tables.text import decode
from radioshed.models.base import Model
from radioshed.models.calibration import Correction, Span

Settings = dict[str, bool | float | str]
_LARGEST_BYTES = 2**20
_NO_PART_OF_A_FIT = (
    *("frequency_mhz", "tx_height_m", "rx_height_m", "effective_height_m", "polarization"),
    *("time_percent", "location_", "rx_building", "delta_n", "n0", "rain_"),
)
_HEADING = """\
# A calibration by `radioshed calibrate`. A scenario names it as [propagation] calibration.
# Loss added to the model's, in dB:
#   offset_db + slope_db_per_decade * log10(distance / 1 km)
#   + diffraction_share * diffraction loss + cover_db of the receiver's land cover.
# Outside the ranges distance_km and diffraction_db, those terms keep their values at the ends.
# Errors are predicted minus measured level, at places that were left out of the fit.
"""


class FittedOn(Table):
    table: str
    table_sha256: str
    samples: int
    samples_at_noise_floor: int  # beside those, and not fitted
    model_edition: str
    frequency_mhz: Span
    tx_height_m: Span
    rx_height_m: Span
    settings: Settings


class LeftOut(Table):
    method: str
    bias_before_db: Number
    bias_after_db: Number
    rmse_before_db: Number
    rmse_after_db: Number


class Calibration(Table):
    format_version: Literal[1]
    model: str
    correction: Correction
    fitted_on: FittedOn
    left_out: LeftOut

    @classmethod
    def from_file(cls, path: Path) -> "Calibration":
        try:
            with path.open("rb") as file:
                content = file.read(_LARGEST_BYTES)
            return cls.model_validate(tomllib.loads(decode(content, str(path))[0]))
        except OSError as error:
            raise InputError(
                f"{path}: cannot be read ({error.strerror}). Check propagation.calibration; "
                "`radioshed calibrate` writes such a file."
            ) from None
        except ValidationError as error:
            raise InputError(explain_faults(error, lambda _: str(path), _known_keys)) from None
        except InputError:
            raise
        except ValueError as error:
            raise InputError(
                f"{path}: is not a calibration ({error}). Name a file that `radioshed calibrate` "
                "wrote."
            ) from None

    def as_toml(self) -> str:
        import tomlkit  # every run imports this module, and few write a calibration

        return _HEADING + tomlkit.dumps(self.model_dump(mode="json"))

    def assumption(self, file_name: str) -> str:
        fitted, left_out = self.fitted_on, self.left_out
        return (
            f"{self.model} is calibrated by {file_name}, which adds this loss: "
            f"{self.correction.formula()}. It was fitted to {fitted.samples:,} samples of "
            f"{fitted.table}; at places left out of the fit, the RMS error fell from "
            f"{left_out.rmse_before_db:.1f} to {left_out.rmse_after_db:.1f} dB."
        )

    def cautions(self, model: Model, radius_km: float, settings: Settings) -> list[Caution]:
        """Where this use departs from the measurements; `settings` are of `fit_settings`."""
        fitted = self.fitted_on
        found = [
            Caution(
                "calibration_range",
                f"The calibration was fitted for {what} of {_words(span)} {unit}, and is used "
                "outside that range, where its error is unknown.",
            )
            for what, unit, value, span, factor in (
                ("frequencies", "MHz", model.frequency_mhz, fitted.frequency_mhz, 1.2),
                ("receiver heights", "m", model.rx_height_m, fitted.rx_height_m, 1.2),
                ("transmitter heights", "m", model.tx_height_m, fitted.tx_height_m, 2.0),
                ("distances", "km", radius_km, self.correction.distance_km, 1.1),
            )
            if not span[0] / factor <= value <= span[1] * factor
        ]
        changes = [
            f"{key} was {fitted.settings.get(key, 'not set')} and is {settings.get(key, 'not set')}"
            for key in sorted(settings.keys() | fitted.settings.keys())
            if settings.get(key) != fitted.settings.get(key)
        ]
        if changes:
            message = (
                f"The calibration was fitted with other settings: {'; '.join(changes)}. "
                "A loss may now count twice, or not at all. Restore them, or calibrate again."
            )
            found.append(Caution("calibration_settings", message))
        return found


def fit_settings(model: Model, step_m: float, has_land_cover: bool) -> Settings:
    """The settings whose effect on the median loss a correction takes in."""
    given = model.model_dump(mode="json", exclude_defaults=True)
    own = {
        key: value if isinstance(value, bool | float) else str(value)
        for key, value in given.items()
        if not key.startswith(_NO_PART_OF_A_FIT)
    }
    return {"profile_step_m": float(step_m), "land_cover": has_land_cover, **own}


def _words(span: tuple[float, float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in span))


def _known_keys(place: Place) -> list[str]:
    tables = {"correction": Correction, "fitted_on": FittedOn, "left_out": LeftOut}
    table: Any = tables.get(str(place[0]), Calibration) if place else Calibration
    return list(table.model_fields)
