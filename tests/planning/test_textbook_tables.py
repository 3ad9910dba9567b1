"""Žilinskas's planning tables and worked corrections, whole."""

import re

import numpy as np
import pytest
from pytest import approx

from made_fields import rules
from radioshed.models.p1546.corrections import _clearance_db
from shared_data import shared

# For the code rates 1/2, 2/3, 3/4, 5/6 and 7/8: fixed C/N and ratio, then the portable ones.
DVB_T_DB = {
    "QPSK": [
        (5.9, 6, 8.1, 8),
        (7.9, 8, 10.2, 11),
        (9.1, 9.3, 11.5, 11.7),
        (10.3, 10.5, 12.8, 13),
        (11.3, 11.5, 13.9, 14.1),
    ],
    "16-QAM": [
        (11.6, 11, 13.8, 13),
        (14.1, 14, 16.4, 16),
        (15.7, 15, 18.1, 18),
        (16.9, 16.9, 19.4, 19.4),
        (17.5, 17.5, 20.1, 20.1),
    ],
    "64-QAM": [
        (17.2, 17, 19.4, 19),
        (19.5, 20, 21.8, 23),
        (21.2, 21, 23.6, 25),
        (22.7, 23.3, 25.2, 25.8),
        (23.7, 24.3, 26.3, 26.9),
    ],
}


@pytest.mark.parametrize("modulation", DVB_T_DB)
def test_every_carrier_to_noise_and_protection_ratio(modulation):
    for rate, row in zip(["1/2", "2/3", "3/4", "5/6", "7/8"], DVB_T_DB[modulation], strict=True):
        expected = {"fixed": row[:2], "portable-outdoor": row[2:], "portable-indoor": row[2:]}
        expected["mobile"] = row[2] + 3, row[3] + 3
        for reception, (needed_db, ratio_db) in expected.items():
            variant = f"{modulation} {rate}"
            chosen = rules(
                system="dvb-t", variant=variant, reception=reception, location_percent=50
            )
            line = next(each for each in chosen.budget(500) if "C/N" in each.label)
            found = line.value, *chosen.protection_db(500, 500)
            assert found == approx((needed_db, ratio_db, ratio_db)), (variant, reception)


def test_all_120_net_bit_rates():
    text = shared("textbooks/zilinskas-lt.txt").read_text(encoding="utf-8")
    rows = re.findall(r"^([A-F]\d)\t\S+\t\d/\d((?:\t\d+\.\d\d){4})$", text, re.M)
    assert len(rows) == 30
    for variant, rates in rows:
        for guard, rate in zip(["1/4", "1/8", "1/16", "1/32"], rates.split(), strict=True):
            found = rules(system="dvb-t", variant=variant, guard_interval=guard).description
            assert found["net_bit_rate_mbit_per_s"] == approx(float(rate), abs=0.011), variant


def test_the_location_margins_of_the_worked_budget():
    median, *others = (
        rules(system="dvb-t", location_percent=percent).threshold_dbuvm(500)
        for percent in (50, 70, 95)
    )
    assert [each - median for each in others] == approx([2.9, 9], abs=0.05)


def test_the_correction_for_the_clearance_angle():
    assert -_clearance_db(np.array([0.55, 1, 5]), 600.0) == approx([0.04, -4.10, -17.72], abs=0.005)
