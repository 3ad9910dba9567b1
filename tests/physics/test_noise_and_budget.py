import math

import pytest
from pytest import approx

from radioshed.errors import InputError
from radioshed.models.cases.solver import case_solver
from radioshed.physics import budgets, levels, noise, radio_noise
from radioshed.physics.free_space import free_space_loss_db
from shared_data import vectors

FEEDER, DIPLEXER = ((-db, noise.loss_temperature_k(db)) for db in (1.0, 0.5))
LNA, RECEIVER = (20.0, 50.0), (0.0, noise.noise_temperature_k(7.0))


@pytest.mark.parametrize(
    ("stages", "expected_k"),
    [
        ([FEEDER, DIPLEXER, RECEIVER], 1813.0),
        ([FEEDER, DIPLEXER, LNA, RECEIVER], 256.7),
        ([DIPLEXER, LNA, RECEIVER], 154.5),
        ([DIPLEXER, LNA, FEEDER, RECEIVER], 158.8),
    ],
)
def test_the_four_layouts_of_the_book(stages, expected_k):
    total = noise.cascade_noise(*zip(*stages, strict=True))
    assert 50 + total.temperature_k == approx(expected_k, abs=0.06)


def test_noise_values_of_the_books():
    assert noise.noise_power_dbw(290, 1e-6) == approx(-203.98, abs=0.005)
    assert noise.loss_temperature_k(0.1) == approx(6.76, abs=0.01)
    external, antenna, line, receiver = (10 * math.log10(ratio) for ratio in (10, 2, 3, 5))
    assert 10 ** (noise.system_noise_figure_db(external, receiver, antenna, line) / 10) == approx(
        39
    )


def test_all_at_one_temperature_stays_at_it():
    assert noise.sky_temperature_k([1, 5, 0.1], [290] * 3) == approx(290)
    assert noise.antenna_temperature_k(290, 0.4, 3) == approx(290)


def test_a_kilowatt_at_a_kilometre():
    received_dbm = 60 - free_space_loss_db(1.0, 600.0)
    assert levels.field_from_power_dbuvm(received_dbm, 600) == approx(104.77, abs=0.005)
    flux = levels.convert_field(1000 / (4e6 * math.pi), "w_per_m2")
    assert (flux.field_dbuvm, flux.field_v_per_m) == approx((104.77, 0.1732), rel=1e-4)
    assert levels.convert_power(60, "dbm")[:3] == approx((1000, 1, 30))


def test_the_link_closes_at_its_required_power_and_at_its_potential():
    rest = 500, 2, 12, 30, 20, 3
    budget = budgets.link_budget(10, 160, *rest)
    assert 10 ** (budget.snr_db / 10) == approx(1e6 / 10**16.3 / (1.380649e-23 * 500 * 2e6))
    assert budgets.link_budget(budget.required_power_dbw, 160, *rest).snr_db == approx(12)
    assert budgets.link_budget(10, budget.energy_potential_db, *rest).snr_db == approx(12)


def test_a_radar_echo_is_two_free_space_paths():
    target_gain_db = 10 * math.log10(4 * math.pi * 7 / 0.299792458**2)
    loss_db = free_space_loss_db(3.0, 1000.0) + free_space_loss_db(8.0, 1000.0)
    assert budgets.radar_echo_dbw(1000, 30, 7, 3, 8, 5, 6) == approx(41 + target_gain_db - loss_db)


def test_the_named_spurious_channels_get_in():
    channels = budgets.spurious_channels(100, 110.7)
    assert channels == approx((10.7, 121.4, 116.05))
    found = [budgets.spurious_response(mhz, 100, 110.7, 0.2)[:3] for mhz in channels]
    assert found == [(True, 1, 0), (True, 1, 1), (True, 2, 2)]
    assert not budgets.spurious_response(121.6, 100, 110.7, 0.2).is_received


def test_p372_vectors():
    solve = case_solver("p372")
    for record in vectors("p372"):
        expected = record["expected"]
        atmospheric = {key: expected.pop(key) for key in list(expected) if "atmospheric" in key}
        assert solve(record)["man_made_db"] == approx(expected["man_made_db"], abs=0.002)
        result = solve(record["inputs"] | atmospheric)
        assert {key: result[key] for key in expected} == approx(expected, abs=0.002), record["id"]


def test_a_total_needs_the_atmospheric_deciles():
    with pytest.raises(InputError, match="all three"):
        case_solver("p372")({"frequency_mhz": 5, "environment": "city", "atmospheric_db": 40})


def test_widely_spread_noises_have_the_power_sum_as_their_median():
    assert radio_noise.combined_noise([40, 40], [13, 13], [13, 13]) == approx(
        (43.01, 13, 13), abs=0.001
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: noise.noise_power_dbw(0, 1),
        lambda: noise.cascade_noise([1, 2], [3]),
        lambda: noise.noise_temperature_k(-1),
        lambda: levels.convert_power(-1, "w"),
        lambda: levels.convert_field(math.nan, "dbuvm"),
        lambda: radio_noise.man_made_noise(600, "city"),
        lambda: budgets.link_budget(0, -120, 290, 1),
    ],
)
def test_out_of_range(call):
    with pytest.raises(ValueError):
        call()


def test_the_noise_of_the_books_mf_receiver():
    assert 10 ** (noise.noise_power_dbw(1e10, 0.01) / 10) == approx(1.38e-9, rel=1e-3)
