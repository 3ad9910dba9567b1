"""A correction of a model's loss that was fitted to measurements."""

from typing import Annotated, Literal, NamedTuple, get_args

import numpy as np
from pydantic import AfterValidator, Field

from radioshed.arrays import Floats, Integers
from radioshed.io.settings import Number, Table
from radioshed.models.base import Model, slant_free_space_loss_db
from radioshed.models.delta_bullington import delta_bullington_loss_db
from radioshed.models.paths import Paths

Cover = Literal["water", "open", "suburban", "urban-or-forest", "dense-urban"]
COVER_NAMES = ("unknown", *get_args(Cover))  # by the codes of `radioshed.geo.zones`
GREATEST_GAIN_DB = 6.0  # over free space: a direct and a reflected ray in phase
_LEAST_DIFFRACTED_MHZ = 30.0


def _check_order(span: tuple[float, float]) -> tuple[float, float]:
    if not 0.0 <= span[0] <= span[1]:
        raise ValueError(f"{list(span)} is not a range. Give the least value, then the greatest.")
    return span


Span = Annotated[tuple[Number, Number], AfterValidator(_check_order)]
Decibels = Annotated[Number, Field(ge=-200, le=200)]


class PathTerms(NamedTuple):
    """What a correction depends on, for each path."""

    distance_km: Floats
    diffraction_db: Floats
    cover: Integers  # at the receiver
    excess_db: Floats  # the model's loss beyond free space


class Correction(Table):
    """Loss added to a model's; its terms are held at the ends of the ranges of the fit."""

    offset_db: Decibels = 0.0
    slope_db_per_decade: Decibels = 0.0
    diffraction_share: Number = Field(0.0, ge=-2, le=2)
    distance_km: Span
    diffraction_db: Span
    cover_db: dict[Cover, Decibels] = Field(default_factory=dict)

    def loss_db(self, terms: PathTerms) -> Floats:
        decades = np.log10(np.maximum(np.clip(terms.distance_km, *self.distance_km), 1e-6))
        cover_db = np.array([0.0, *(self.cover_db.get(name, 0.0) for name in get_args(Cover))])
        added_db = self.offset_db + self.slope_db_per_decade * decades + cover_db[terms.cover]
        added_db += self.diffraction_share * np.clip(terms.diffraction_db, *self.diffraction_db)
        return np.maximum(added_db, -np.maximum(terms.excess_db + GREATEST_GAIN_DB, 0.0))

    def along(self, paths: Paths, model: Model, basic_loss_db: Floats) -> Floats:
        """Nothing is added inside the model's least distance, where the field is free space."""
        terms = path_terms(paths, model, basic_loss_db, self.diffraction_share != 0.0)
        return np.where(paths.distance_km < model.distance_range_km[0], 0.0, self.loss_db(terms))

    def formula(self) -> str:
        """The added loss in words."""
        parts = [f"{self.offset_db:+.1f} dB"]
        if self.slope_db_per_decade:
            parts.append(f"{self.slope_db_per_decade:+.1f} dB × log10(distance / 1 km)")
        if self.diffraction_share:
            parts.append(f"{self.diffraction_share:+.2f} × diffraction loss")
        parts += [f"{db:+.1f} dB in {name}" for name, db in self.cover_db.items()]
        return ", ".join(parts)


def path_terms(
    paths: Paths, model: Model, basic_loss_db: Floats, with_diffraction: bool = True
) -> PathTerms:
    """The diffraction is the median by delta-Bullington (ITU-R P.526, 4.5), whatever the model.

    So a model that sees no hills can be given a share of them.
    """
    diffraction_db: Floats = np.zeros(len(paths))
    if with_diffraction and model.frequency_mhz >= _LEAST_DIFFRACTED_MHZ:
        wave = model.frequency_mhz, model.wavelength_m, model.is_vertical
        diffraction_db = delta_bullington_loss_db(paths, model.earth_radius_km, *wave)
    excess_db = basic_loss_db - slant_free_space_loss_db(paths, model)
    return PathTerms(paths.distance_km, diffraction_db, paths.rx_cover, excess_db)
