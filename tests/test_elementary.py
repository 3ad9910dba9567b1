import math

import numpy as np
import pytest

from radioshed.jit import elementary

RANDOM = np.random.default_rng(1)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("log", 10.0 ** RANDOM.uniform(-300, 300, 500)),
        ("log10", RANDOM.uniform(0.5, 2, 500)),
        ("exp", RANDOM.uniform(-300, 300, 500)),
        ("tanh", RANDOM.uniform(-400, 400, 500) * RANDOM.uniform(0, 1, 500) ** 8),
        ("asin", np.linspace(-1, 1, 501)),
        ("sin", np.linspace(-math.pi / 2, math.pi / 2, 501)),
    ],
)
def test_equal_to_the_c_library(name, arguments):
    for x in arguments:
        expected = getattr(math, name)(x)
        assert getattr(elementary, name)(x) == pytest.approx(expected, rel=1e-13, abs=1e-14)


def test_atan2_in_every_quadrant_and_on_the_axes():
    axes = [(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0), (0.0, 0.0)]
    for y, x in [*axes, *RANDOM.normal(size=(500, 2))]:
        assert elementary.atan2(y, x) == pytest.approx(math.atan2(y, x), abs=1e-14)


def test_bad_arguments_do_not_pass_as_numbers():
    assert elementary.log(0.0) == -math.inf
    assert math.isnan(elementary.log(-1.0))
    assert math.isnan(elementary.log(math.nan))
    assert math.isnan(elementary.exp(math.nan))
