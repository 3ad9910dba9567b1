from dataclasses import astuple
from statistics import NormalDist

import pytest
from pytest import approx

from radioshed.physics import summation
from radioshed.physics.fading import log_normal_margin_db
from radioshed.physics.ofdm import useful_share

X, Y = [60, 60], [60, 57, 54]


def test_worked_sums():
    assert [summation.power_sum_db(each) for each in (X, Y)] == approx([63.01, 62.44], abs=0.005)
    assert astuple(summation.log_normal_sum(Y, [5.5])) == approx((64.22, 3.85), abs=0.005)
    assert astuple(summation.log_normal_sum(X, [5.5] * 2, lnm_k=1)) == approx(
        (64.12, 4.54), abs=0.005
    )
    assert astuple(summation.log_normal_sum([60], [5.5])) == (60, 5.5)


@pytest.mark.parametrize(("percent", "deviate"), [(70, 0.52), (95, 1.64), (99, 2.33)])
def test_location_margins(percent, deviate):
    assert log_normal_margin_db(percent, 1.0) == approx(deviate, abs=0.005)


def book_phi(x):
    series = sum(c * abs(x) ** n for n, c in enumerate((1, 0.196854, 0.115194, 0.000344, 0.019527)))
    return 1 - 0.5 / series**4 if x >= 0 else 0.5 / series**4


@pytest.mark.parametrize(
    ("fields", "expected", "summed"), [([60], 60, 60), ([64, 72, 60, 50, 45], 76.42, 72.90)]
)
def test_simplified_multiplication_agrees_with_the_book_and_its_iteration(fields, expected, summed):
    usable = max(fields) + 6
    for _ in range(30):
        share = 1
        for field in fields:
            share *= book_phi((usable - field) / (8.3 * 2**0.5))
        usable += (0.5 - share) / 0.05
    found = summation.simplified_multiplication_dbuvm(fields)
    assert found == approx(expected, abs=0.005) and found == approx(usable, abs=0.02)
    assert summation.power_sum_db(fields) == approx(summed, abs=0.005)


def test_guard_weights():
    weights = [useful_share(float(us), 896.0, 224.0, 261.3) for us in (-40, -20, 0, 224, 250, 300)]
    assert weights == approx([0, 0.9559, 1, 1, 0.9428, 0], abs=5e-5)


def test_the_books_normal_distribution_errs_as_it_says():
    worst = max(abs(book_phi(x / 100) - NormalDist().cdf(x / 100)) for x in range(-500, 500))
    assert worst == approx(2.33e-4, abs=1e-6)
