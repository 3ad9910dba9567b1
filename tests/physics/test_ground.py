import math
from typing import get_args

import pytest

from radioshed.data.tables import toml_table
from radioshed.physics.ground import (
    GroundName,
    brewster_grazing_deg,
    ground_penetration,
    ground_reflection,
    named_ground,
)


def test_every_named_ground_is_in_the_table():
    assert list(get_args(GroundName)) == list(toml_table("grounds"))
    with pytest.raises(ValueError, match="fresh-water"):
        named_ground("lake")


def test_a_ground_says_whether_it_was_checked():
    assert named_ground("sea").is_checked and not named_ground("ice").is_checked


def test_penetration_into_the_sea():
    assert ground_penetration(1, 80, 4).depth_m == pytest.approx(0.252, abs=5e-4)


@pytest.mark.parametrize(
    ("grazing_deg", "conductivity", "polarization", "magnitude", "phase_deg"),
    [
        (1, 0, "vertical", 0.8692, 180),
        (1, 0, "horizontal", 0.9907, 180),
        (5, 0.005, "vertical", 0.4821, -178.73),
        (5, 0.005, "horizontal", 0.9546, 179.91),
        (1, 0, "circular-same", (0.8692 + 0.9907) / 2, 180),
        (1, 0, "circular-opposite", (0.9907 - 0.8692) / 2, 180),
    ],
)
def test_fresnel_coefficients(grazing_deg, conductivity, polarization, magnitude, phase_deg):
    found = ground_reflection(299.792458 / 3, grazing_deg, 15, conductivity, polarization)
    assert found.magnitude == pytest.approx(magnitude, abs=6e-5)
    assert (found.phase_deg - phase_deg + 180) % 360 == pytest.approx(180, abs=0.006)


def test_nothing_returns_at_brewsters_angle():
    grazing_deg = brewster_grazing_deg(15)
    assert 90 - grazing_deg == pytest.approx(75.52, abs=0.005)
    assert ground_reflection(100, grazing_deg, 15, 0, "vertical").magnitude < 1e-12


def test_the_small_angle_forms():
    sine = math.sin(math.radians(0.05))
    for polarization, weight in (("vertical", 15), ("horizontal", 1)):
        found = ground_reflection(100, 0.05, 15, 0, polarization).magnitude
        assert found == pytest.approx(1 - 2 * weight * sine / math.sqrt(14), abs=3e-5)
