import math
from dataclasses import astuple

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
    assert 50 + total.noise_temperature_k == approx(expected_k, abs=0.06)


def test_noise_values_of_the_books():
    assert noise.noise_power_dbm(290, 1e-6) - 30 == approx(-203.98, abs=0.005)
    assert noise.loss_temperature_k(0.1) == approx(6.76, abs=0.01)
    external, line, receiver = (10 * math.log10(ratio) for ratio in (10, 3, 5))
    figure_db = noise.system_noise_figure_db(
        external, receiver, efficiency=1 / 2, feeder_loss_db=line
    )
    assert 10 ** (figure_db / 10) == approx(39)


def test_all_at_one_temperature_stays_at_it():
    assert noise.sky_temperature_k([1, 5, 0.1], [290] * 3) == approx(290)
    assert noise.antenna_temperature_k(290, efficiency=0.4, feeder_loss_db=3) == approx(290)


@pytest.mark.parametrize("antenna_ohm", [20, 50, 150])
def test_a_feeder_loses_what_both_its_waves_lose(antenna_ohm):
    passed, returned = 10 ** (-0.01 / 10), ((antenna_ohm - 50) / (antenna_ohm + 50)) ** 2
    exact_db = 10 * math.log10((1 - returned * passed**2) / (passed * (1 - returned)))
    assert noise.feeder_loss_db(0.01, 50, antenna_ohm) == approx(exact_db, rel=2e-3)


def test_a_milliwatt_as_a_voltage():
    assert levels.convert_power(0, "dbm", impedance_ohm=75).voltage_dbuv == approx(
        108.75, abs=0.005
    )
    assert levels.convert_power(120, "dbuv").power_w == approx(1 / 50)


def test_a_kilowatt_at_a_kilometre():
    received_dbm = 60 - free_space_loss_db(1.0, 600.0)
    assert levels.field_from_power_dbuvm(600, received_dbm) == approx(104.77, abs=0.005)
    flux = levels.convert_field(1000 / (4e6 * math.pi), "w_per_m2")
    assert (flux.field_strength_dbuvm, flux.field_strength_v_per_m) == approx(
        (104.77, 0.1732), rel=1e-4
    )
    assert astuple(levels.convert_power(60, "dbm"))[:3] == approx((1000, 1, 30))


def test_the_link_closes_at_its_required_power_and_at_its_potential():
    rest = {"required_snr_db": 12, "tx_gain_dbi": 30, "rx_gain_dbi": 20, "feeder_loss_db": 3}
    budget = budgets.link_budget(10, 160, 500, 2, **rest)
    assert 10 ** (budget.snr_db / 10) == approx(1e6 / 10**16.3 / (1.380649e-23 * 500 * 2e6))
    assert budgets.link_budget(budget.required_tx_power_w, 160, 500, 2, **rest).snr_db == approx(12)
    assert budgets.link_budget(10, budget.energy_potential_db, 500, 2, **rest).snr_db == approx(12)


def test_a_radar_echo_is_two_free_space_paths():
    target_gain_db = 10 * math.log10(4 * math.pi * 7 / 0.299792458**2)
    loss_db = free_space_loss_db(3.0, 1000.0) + free_space_loss_db(8.0, 1000.0)
    echo_dbm = budgets.radar_echo_dbm(1000, 3, 8, 7, 1000, tx_gain_dbi=5, rx_gain_dbi=6)
    assert echo_dbm == approx(71 + target_gain_db - loss_db)


def test_the_named_spurious_channels_get_in():
    channels = astuple(budgets.spurious_channels(100, 110.7))
    assert channels == approx((10.7, 121.4, 116.05))
    found = [astuple(budgets.spurious_response(100, 110.7, mhz, 0.2))[:3] for mhz in channels]
    assert found == [(True, 1, 0), (True, 1, 1), (True, 2, 2)]
    assert not budgets.spurious_response(100, 110.7, 121.6, 0.2).is_received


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
    assert astuple(radio_noise.combined_noise([40, 40], [13, 13], [13, 13])) == approx(
        (43.01, 13, 13), abs=0.001
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: noise.noise_power_dbm(0, 1),
        lambda: noise.cascade_noise([1, 2], [3]),
        lambda: noise.noise_temperature_k(-1),
        lambda: levels.convert_power(-1, "w"),
        lambda: levels.convert_field(math.nan, "dbuvm"),
        lambda: radio_noise.man_made_noise(600, "city"),
        lambda: budgets.link_budget(1, -120, 290, 1),
    ],
)
def test_out_of_range(call):
    with pytest.raises(ValueError):
        call()


def test_the_noise_of_the_books_mf_receiver():
    assert 10 ** (noise.noise_power_dbm(1e10, 0.01) / 10) == approx(1.38e-6, rel=1e-3)
