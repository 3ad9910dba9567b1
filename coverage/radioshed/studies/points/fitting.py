"""Fitting a correction, and judging it on places that the fit has not seen."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.models.calibration import COVER_NAMES, Correction, PathTerms

MOST_FOLDS = 20
_SCATTER_DB = 8.0  # of a local mean about a good prediction
# How large each term is expected to be. A ridge penalty of (scatter / size)² follows from it.
_SLOPE_SIZE_DB, _SHARE_SIZE, _COVER_SIZE_DB = 10.0, 0.3, 5.0
_COVERS = np.arange(1, len(COVER_NAMES))
_PENALTIES = (
    _SCATTER_DB / np.array([1e4, _SLOPE_SIZE_DB, _SHARE_SIZE, *[_COVER_SIZE_DB] * len(_COVERS)])
) ** 2
_OPTIONAL_TERMS = ((1,), (2,), tuple(range(3, 3 + len(_COVERS))))  # their columns
_LEAST_GAIN_OF_A_TERM_DB = 0.1
_LEAST_SAMPLES_OF_A_COVER = 10


@dataclass(frozen=True)
class Evidence:
    """What a fit sees. `error_db` is the loss that the model lacks."""

    terms: PathTerms
    error_db: Floats
    weight: Floats  # sums to 1 over samples that are too close together to be independent
    fold: Integers  # samples of one fold are left out together

    def only(self, is_kept: Booleans) -> "Evidence":
        terms = PathTerms._make(values[is_kept] for values in self.terms)
        return Evidence(terms, self.error_db[is_kept], self.weight[is_kept], self.fold[is_kept])


def fit(evidence: Evidence) -> Correction:
    """Ridge regression. Beside the offset, a term is kept only if it helps on left-out folds."""
    terms = evidence.terms
    is_cover = terms.cover[:, None] == _COVERS
    is_common = is_cover.sum(axis=0) >= _LEAST_SAMPLES_OF_A_COVER
    columns = np.ones(len(evidence.fold)), np.log10(terms.distance_km), terms.diffraction_db
    design = np.column_stack([*columns, is_cover & is_common, evidence.error_db])
    design *= np.sqrt(evidence.weight)[:, None]
    by_fold = (design[evidence.fold == fold] for fold in np.unique(evidence.fold))
    moments = np.array([rows.T @ rows for rows in by_fold])
    offset, slope, share, *covers = _solve(moments.sum(axis=0), _helpful_columns(moments)).tolist()
    named = compress(zip(COVER_NAMES[1:], covers, strict=True), is_common)
    return Correction(
        offset_db=_rounded(offset, 2, 200.0),
        slope_db_per_decade=_rounded(slope, 2, 200.0),
        diffraction_share=_rounded(share, 3, 2.0),
        cover_db={name: _rounded(db, 2, 200.0) for name, db in named if db},
        distance_km=span_of(terms.distance_km),
        diffraction_db=span_of(np.maximum(terms.diffraction_db, 0.0)),
    )


def left_out_errors_db(evidence: Evidence, is_fitted: Booleans) -> Floats:
    """Each sample's error after a fit, its choice of terms included, that never saw its fold."""
    error_db = evidence.error_db.copy()
    for fold in np.unique(evidence.fold):
        is_out = evidence.fold == fold
        correction = fit(evidence.only(is_fitted & ~is_out))
        error_db[is_out] -= correction.loss_db(evidence.only(is_out).terms)
    return error_db


def span_of(values: Floats) -> tuple[float, float]:
    return round(float(values.min()), 3), round(float(values.max()), 3)


def _rounded(value: float, digits: int, limit: float) -> float:
    return round(min(max(value, -limit), limit), digits) + 0.0


def _solve(moments: Floats, columns: tuple[int, ...]) -> Floats:
    """`moments` are the weighted sums of products of all terms and, last, the error."""
    chosen, coefficients = list(columns), np.zeros(len(_PENALTIES))
    normal = moments[np.ix_(chosen, chosen)] + np.diag(_PENALTIES[chosen])
    coefficients[chosen] = np.linalg.solve(normal, moments[chosen, -1])
    return coefficients


def _helpful_columns(moments: Floats) -> tuple[int, ...]:
    """Add the term that helps most on left-out folds, for as long as one does."""
    total = moments.sum(axis=0)

    def left_out_rmse_db(columns: tuple[int, ...]) -> float:
        residuals = (np.append(_solve(total - own, columns), -1.0) for own in moments)
        squares = sum(r @ own @ r for r, own in zip(residuals, moments, strict=True))
        return float(np.sqrt(max(squares, 0.0) / total[0, 0]))

    chosen: tuple[int, ...] = (0,)
    rmse_db = left_out_rmse_db(chosen)
    while trials := [chosen + term for term in _OPTIONAL_TERMS if term[0] not in chosen]:
        best_db, best = min((left_out_rmse_db(trial), trial) for trial in trials)
        if best_db > rmse_db - _LEAST_GAIN_OF_A_TERM_DB:
            break
        rmse_db, chosen = best_db, best
    return chosen
