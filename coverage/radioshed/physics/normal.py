"""The normal distribution as the ITU-R Recommendations approximate it."""

import math

from radioshed.jit.compiled import formula
from radioshed.jit.elementary import log

__all__: list[str] = []

_C0 = 2.515516698


@formula
def normal_deviate(probability: float, c0: float = _C0) -> float:
    """The number of standard deviations that is exceeded with this probability.

    ITU-R P.1812-8, Attachment 2, equations 94 and 95; within 0.00054 for probabilities from
    1e-6 to 1 - 1e-6. Conformance needs this approximation, not the exact function, and the
    Recommendations round `c0` differently.

    >>> round(normal_deviate(0.05), 2)
    1.65
    """
    tail = max(min(probability, 1.0 - probability), 1e-6)
    deviate = tail_deviate(log(tail), c0)
    return deviate if probability <= 0.5 else -deviate


@formula
def tail_deviate(log_probability: float, c0: float = _C0) -> float:
    """`normal_deviate` from the natural logarithm of a probability of at most a half."""
    t = math.sqrt(-2.0 * log_probability)
    return t - ((0.010328 * t + 0.802853) * t + c0) / (
        ((0.001308 * t + 0.189269) * t + 1.432788) * t + 1.0
    )
