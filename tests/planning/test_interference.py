import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from made_fields import assessed, by_channel, margins_of, rules, signal
from radioshed.physics.summation import simplified_multiplication_dbuvm
from radioshed.planning.carriers import Carrier
from radioshed.planning.interference import Tuner
from radioshed.planning.service import service_rules
from radioshed.planning.services import Services
from radioshed.scenario.scenario import Scenario

BARE = rules(threshold_dbuvm=53, protection_ratio_db=20)
T2, FM = rules(system="dvb-t2"), rules(system="fm")
# DVB-T with 8K and 1/4 has Tu = 896 and Tg = 224; noise is at 40 with a ratio of 0 dB.
PLAIN_SFN = {
    "system": "dvb-t",
    "reception": "mobile",
    "threshold_dbuvm": 40,
    "protection_ratio_db": 0,
    "location_percent": 50,
}


def level(*powers):
    return 10 * math.log10(sum(powers))


def test_power_sum_of_the_book():
    result = assessed(BARE, [signal(1, 60)], [signal(2, 30), signal(3, 27)])
    assert result.usable_field_dbuvm[0] == approx(55.44, abs=0.005)
    assert result.margin_db[0] == approx(60 - 55.44, abs=0.005)
    assert (result.noise_margin_db[0], result.server[0], result.worst_interferer[0]) == (7, 1, 2)


def test_two_co_channel_stations_in_free_space():
    """Served where one field is 20 dB over the other: within 1/11 of the way from either."""
    km = np.arange(0.05, 100, 0.1)
    stations = [signal(1, 106.92 - 20 * np.log10(km)), signal(2, 106.92 - 20 * np.log10(100 - km))]
    result = assessed(rules(threshold_dbuvm=0, protection_ratio_db=20), stations)
    assert np.array_equal(result.margin_db >= 0, (km < 100 / 11) | (km > 1000 / 11))
    assert np.array_equal(result.server, np.where(km < 50, 1, 2))
    assert np.array_equal(result.worst_interferer, np.where(km < 50, 2, 1))


def test_a_lone_station_is_served_from_its_threshold_and_nothing_else_is_touched():
    result = assessed(BARE, [signal(1, [53, 52.999, -np.inf], at=[0, 1, 3])])
    assert result.margin_db[0] == 0 and result.margin_db[3] == -np.inf
    assert list(result.service_count) == [1, 0, 0, 0]
    assert np.isnan(result.margin_db[2]) and result.server[2] == 0
    assert result.location_probability_percent[3] == 0 and not result.worst_interferer.any()


def test_a_bare_threshold_is_noise_limited_even_in_an_sfn():
    stations = [signal(1, 60, sfn="a"), signal(2, 59, sfn="a"), signal(3, 59)]
    assert assessed(rules(threshold_dbuvm=56), stations).margin_db[0] == 4


@pytest.mark.parametrize(
    ("fields", "expected"), [([60], 60), ([60, 60], 66.40), ([64, 72, 60, 50, 45], 76.42)]
)
def test_simplified_multiplication_of_the_book(fields, expected):
    others = [signal(i, field - 45, mhz=100.0) for i, field in enumerate(fields, 2)]
    result = assessed(FM, [signal(1, 80, mhz=100.0)], others)
    assert result.usable_field_dbuvm[0] == approx(expected, abs=0.005)


def test_multiplication_takes_the_twenty_strongest_at_any_share():
    fields = np.random.default_rng(1).uniform(50, 70, 30)
    others = [signal(i, field - 45, mhz=100.0) for i, field in enumerate(fields, 2)]
    result = assessed(rules(system="fm", location_percent=90), [signal(1, 80, mhz=100.0)], others)
    expected = simplified_multiplication_dbuvm(sorted(fields)[-20:], location_percent=90)
    assert result.usable_field_dbuvm[0] == approx(expected, abs=0.002)


def test_usable_field_with_and_without_noise():
    result = assessed(BARE, [signal(1, [80, 80])], [signal(2, 30), signal(3, 27)])
    assert list(result.usable_field_dbuvm) == approx([55.44, 53], abs=0.005)
    receivers, wanted = Tuner(Services(FM, {}), 2), [signal(1, [80, 80], mhz=100.0)].__iter__
    receivers.tune(Carrier(100.0), wanted)
    receivers.listen(wanted, by_channel([signal(2, 40 - 45, mhz=100.0)]))
    assert list(receivers.trial().usable_field_dbuvm) == [54, 54]
    assert list(receivers.trial(with_noise=False).usable_field_dbuvm) == approx([40, -np.inf])


def test_the_worse_of_steady_and_tropospheric_counts():
    other = signal(2, [30, 30], rare=[41, 35], mhz=100.1)
    result = assessed(FM, [signal(1, [70, 70], mhz=100.0)], [other])
    assert list(result.usable_field_dbuvm) == approx([66, 63])
    assert list(assessed(FM, [signal(1, [70, 70], mhz=101.0)], [other]).margin_db) == [16, 16]


@pytest.mark.parametrize(
    ("mhz", "bearing", "polarization", "expected"),
    [
        (650.0, 10, "horizontal", 0),
        (650.0, 30, "horizontal", -8),  # 40° off, across north
        (650.0, -50, "horizontal", -8),
        (650.0, 170, "horizontal", -16),
        (650.0, 350, "vertical", -16),
        (650.0, 170, "vertical", -16),
        (650.0, 350, "mixed", 0),
        (200.0, 33.5, "horizontal", -6),
    ],
)
def test_the_antenna_points_at_the_server(mhz, bearing, polarization, expected):
    other = signal(2, 80, mhz=mhz, bearing=bearing, polarization=polarization)
    on_axis = 80 + 20 + 12.79
    result = assessed(T2, [signal(1, 90, mhz=mhz, bearing=350)], [other])
    assert result.usable_field_dbuvm[0] == approx(on_axis + expected, abs=0.01)


@pytest.mark.parametrize(
    ("polarization", "other_part_db", "bearing", "expected"),
    [
        ("vertical", -3, 0, -3),
        ("vertical", -3, 180, -16),
        ("vertical", -20, 0, -16),
        ("horizontal", -3, 0, 0),
        ("horizontal", 20, 0, 4),
    ],
)
def test_the_worse_part_of_mixed_polarisation_counts(
    polarization, other_part_db, bearing, expected
):
    other = signal(2, 80, bearing=bearing, polarization=polarization, other_part_db=other_part_db)
    result = assessed(T2, [signal(1, 90)], [other])
    assert result.usable_field_dbuvm[0] == approx(80 + 20 + 12.79 + expected, abs=0.01)


def test_channels_are_judged_apart_and_counted():
    stations = [signal(1, [70, 70], mhz=500.0), signal(2, [60, 40], mhz=600.0)]
    result = assessed(BARE, stations, [*stations, signal(3, [60, 0], mhz=500.0)])
    assert list(result.server) == [2, 1] and list(result.service_count) == [1, 1]
    assert list(result.noise_margin_db) == [17, 17]
    assert assessed(BARE, stations).service_count[0] == 2


def test_location_probability_of_the_worked_case():
    """Wanted 60, minimum 45, nuisance 50: 88.46 % by exact integration."""
    result = assessed(
        rules(threshold_dbuvm=45, protection_ratio_db=0), [signal(1, 60)], [signal(2, 50)]
    )
    assert result.location_probability_percent[0] == approx(88.46, abs=0.05)


def test_a_field_for_95_percent_of_locations_still_needs_the_interferer_s_spread():
    """The medians must differ by 1.645 × 5.5 × √2 = 12.79 dB, and the field is 9.05 dB down."""
    service = {"threshold_dbuvm": 0, "protection_ratio_db": 0}
    chosen = service_rules(Scenario(service=service, propagation={"location_percent": 95}))
    result = assessed(chosen, [signal(1, 80 - 9.05)], [signal(2, 80 - 12.79)])
    assert result.margin_db[0] == approx(0, abs=0.01)
    assert result.location_probability_percent[0] == approx(95, abs=0.1)


@pytest.mark.parametrize(
    "service",
    [
        {"system": "dvb-t2"},
        {"system": "dvb-t2", "reception": "portable-indoor", "location_percent": 70},
        {"system": "dvb-t2", "summation": "simplified-multiplication"},
        {"system": "dvb-t2", "sfn_summation": "k-lnm"},
    ],
)
def test_a_margin_of_zero_is_the_asked_share(service):
    chosen = rules(**service)
    fields = np.linspace(50, 90, 4001)
    wanted = [signal(1, fields, sfn="a"), signal(2, fields - 2, sfn="a")]
    result = assessed(chosen, wanted, [signal(i, np.full(4001, 27)) for i in (3, 4)])
    asked, probability = service.get("location_percent", 95), result.location_probability_percent
    assert np.interp(0, result.margin_db, probability) == approx(asked, abs=1)
    np.testing.assert_array_equal(probability >= np.float32(asked), result.margin_db >= 0)


@pytest.mark.parametrize(("late_us", "share"), [(224, 1), (250, 0.9428), (300, 0)])
def test_an_sfn_pair_inside_and_outside_the_guard_interval(late_us, share):
    pair = [signal(1, 60, sfn="a", us=10), signal(2, 57, sfn="a", us=late_us - 90, delay_us=99.999)]
    result = assessed(rules(**PLAIN_SFN), pair)
    useful, harmful = 1e6 + share * 10**5.7, (1 - share) * 10**5.7
    assert result.margin_db[0] == approx(level(useful) - level(1e4, harmful), abs=0.005)
    assert result.self_interference_db[0] == approx(level(1e4, harmful) - 40, abs=0.005)
    assert result.worst_interferer[0] == (0 if share == 1 else 2)
    if late_us == 250:
        assert result.margin_db[0] == approx(15.81, abs=0.005)


@pytest.mark.parametrize(
    ("rule", "window_us"), [("first", 0), ("strongest", -112), ("mean", 83.47 - 112)]
)
def test_synchronization_places_the_window(rule, window_us):
    """With DAB's numbers scaled away, the late signal shows where the window opens."""
    chosen = rules(**PLAIN_SFN | {"system": "dab", "synchronization": rule})
    stretch = 246.09 / 224
    pair = [signal(1, 60, sfn="a", mhz=200.0), signal(2, 57, sfn="a", mhz=200.0, us=250 * stretch)]
    share = (1 - (250 - window_us - 224) * stretch / 1000) ** 2
    expected = level(1e6, share * 10**5.7) - level(1e4, (1 - share) * 10**5.7)
    assert assessed(chosen, pair).margin_db[0] == approx(expected, abs=0.005)


def test_an_early_signal_opens_the_window_but_never_shuts_out_the_server():
    pair = [signal(1, [60, 60], sfn="a", us=[200, 244]), signal(2, [57, 57], sfn="a")]
    expected = [level(1e6, 10**5.7), level(1e6, 0.9559 * 10**5.7)]
    assert list(assessed(rules(**PLAIN_SFN), pair).wanted_dbuvm) == approx(expected, abs=0.001)


def test_a_member_counts_once_however_it_arrives():
    server, member = signal(1, [60] * 3, sfn="a"), {"sfn": "a", "us": 250}
    wanted = [server, signal(2, [57], at=[0], **member), signal(2, [57], at=[1], **member)]
    unwanted = [server, signal(2, [57, 57], at=[1, 2], **member)]
    assert list(assessed(rules(**PLAIN_SFN), wanted, unwanted).margin_db) == approx(
        [15.81] * 3, abs=0.005
    )


def test_a_late_member_interferes_with_its_rare_field():
    pair = [signal(1, 60, sfn="a"), signal(2, 40, rare=50, sfn="a", us=400)]
    assert assessed(rules(**PLAIN_SFN), pair).usable_field_dbuvm[0] == approx(level(1e4, 1e5))


def test_another_network_or_channel_is_no_member():
    chosen = rules(**PLAIN_SFN)
    other_network = assessed(chosen, [signal(1, 60, sfn="a"), signal(2, 50, sfn="b")])
    assert other_network.margin_db[0] == approx(60 - level(1e4, 1e5))
    neighbour = signal(2, 80 - 6.4, sfn="a", mhz=658.0)  # the ratio is -30 dB, and 6.4 for mobile
    other_channel = assessed(chosen, [signal(1, 60, sfn="a")], [neighbour])
    assert other_channel.margin_db[0] == approx(60 - level(1e4, 1e5))


def test_synchronised_am_stations_do_not_add_and_need_8_db():
    pair = [signal(1, 80, mhz=0.9, sfn="a"), signal(2, 70, mhz=0.9, sfn="a")]
    assert assessed(rules(system="am"), pair).margin_db[0] == approx(80 - level(1e6, 10**7.8))


@pytest.mark.parametrize("is_wanted", [True, False])
@pytest.mark.parametrize(
    ("late_us", "delay_us", "ratio_db"), [(9, 0, 16), (11, 0, 45), (-11, 0, 45), (-30, 25, 16)]
)
def test_an_fm_member_has_its_low_ratio_only_within_10_us(is_wanted, late_us, delay_us, ratio_db):
    own = signal(1, 110, mhz=98.0, sfn="a", us=50)
    other = signal(2, 70, mhz=98.0, sfn="a", us=50 + late_us, delay_us=delay_us)
    found = assessed(rules(system="fm"), [own, other][: 1 + is_wanted], [own, other])
    assert found.usable_field_dbuvm[0] == approx(70 + ratio_db, abs=0.01)


def test_arrivals_out_of_step_are_refused():
    pair = [signal(1, 60, sfn="a"), signal(2, 57, sfn="a")]
    with pytest.raises(ValueError, match="order"):
        assessed(T2, pair, pair[::-1])


@pytest.mark.parametrize(
    ("fields", "median", "sigma"),
    [([60, 60], 64.60, 4.05), ([60, 57, 54], 64.22, 3.85), ([60], 60, 5.5), ([60, 0], 60, 5.5)],
)
def test_k_lnm_worked_values(fields, median, sigma):
    chosen = rules(**PLAIN_SFN | {"sfn_summation": "k-lnm", "location_percent": 95})
    result = assessed(chosen, [signal(i, field, sfn="a") for i, field in enumerate(fields, 1)])
    assert result.wanted_dbuvm[0] == approx(median, abs=0.005)
    assert result.usable_field_dbuvm[0] == approx(40 + 1.6449 * (sigma - 5.5), abs=0.01)


def monte_carlo_errors_db(method, percent):
    """The margin less the true one, for 60 networks of 2 to 7 members within 20 dB."""
    random = np.random.default_rng(5)
    chosen = rules(system="dab", variant="T-DAB", sfn_summation=method, location_percent=percent)
    minimum = rules(system="dab", variant="T-DAB", location_percent=50).threshold_dbuvm(200)
    spread = 10 ** (0.55 * random.standard_normal((40_000, 7)))
    errors = []
    for count in np.repeat(range(2, 8), 10):
        fields = random.uniform(50, 70, count)
        true = 10 * np.log10(np.percentile(spread[:, :count] @ 10 ** (fields / 10), 100 - percent))
        members = [signal(i, field, sfn="a", mhz=200.0) for i, field in enumerate(fields, 1)]
        errors.append(assessed(chosen, members).margin_db[0] - (true - minimum))
    return np.array(errors)


@pytest.mark.parametrize(("percent", "lowest_db"), [(70, -0.6), (95, -2.1), (99, -3.3)])
def test_k_lnm_against_monte_carlo(percent, lowest_db):
    """The figures of docs/interference.md."""
    errors = monte_carlo_errors_db("k-lnm", percent)
    assert lowest_db < errors.min() and errors.max() < 0.5
    assert monte_carlo_errors_db("power-sum", percent).max() < 0


SERVICES = [
    T2,
    rules(system="dvb-t2", sfn_summation="k-lnm", synchronization="mean", location_percent=99),
    rules(system="dvb-t", summation="simplified-multiplication", synchronization="strongest"),
]
RECEIVERS = 40


def random_station(random, id, sfn=None):
    at = np.flatnonzero(random.random(RECEIVERS) < 0.7)
    field, bearing, us = random.uniform([[20], [0], [0]], [[100], [360], [400]], (3, len(at)))
    mhz, polarization = random.choice([650.0, 658.0]), random.choice(["horizontal", "vertical"])
    sfn = sfn or random.choice(["a", "a", "b", None])
    return signal(
        id,
        field,
        rare=field + 6,
        at=at,
        bearing=bearing,
        us=us,
        mhz=mhz,
        sfn=sfn,
        polarization=polarization,
    )


def random_network(seed):
    random = np.random.default_rng(seed)
    unwanted = [random_station(random, id) for id in range(1, random.integers(2, 9))]
    wanted = [each.only(random.random(len(each.at)) < 0.6) for each in unwanted]
    return random, wanted, unwanted


networks = given(st.sampled_from(SERVICES), st.integers(0, 2**32))


@networks
def test_an_added_interferer_never_raises_a_margin(service, seed):
    random, wanted, unwanted = random_network(seed)
    before = assessed(service, wanted, unwanted, RECEIVERS)
    after = assessed(service, wanted, [random_station(random, 9, "new"), *unwanted], RECEIVERS)
    assert not (after.margin_db > before.margin_db + 1e-5).any()
    assert (after.service_count <= before.service_count).all()
    assert np.array_equal(after.noise_margin_db, before.noise_margin_db, equal_nan=True)


@networks
def test_the_order_of_stations_changes_nothing(service, seed):
    _, wanted, unwanted = random_network(seed)
    forward = assessed(service, wanted, unwanted, RECEIVERS)
    for one, other in zip(
        forward, assessed(service, wanted[::-1], unwanted[::-1], RECEIVERS), strict=True
    ):
        np.testing.assert_allclose(one, other, atol=1e-4)


@networks
def test_a_receiver_does_not_depend_on_the_others(service, seed):
    _, wanted, unwanted = random_network(seed)
    whole = assessed(service, wanted, unwanted, RECEIVERS)
    few = ([a.only(a.at < 3) for a in each if (a.at < 3).any()] for each in (wanted, unwanted))
    for one, other in zip(whole, assessed(service, *few, count=3), strict=True):
        assert one[:3].tobytes() == other.tobytes()


def test_memory_does_not_grow_with_stations_or_channels():
    def peak_bytes(channels, stations):
        def arrivals(mhz):
            return lambda: (
                signal(i + 1, np.full(5000, 60), mhz=mhz, sfn="a") for i in range(stations)
            )

        both = {Carrier(88.0 + n): arrivals(88.0 + n) for n in range(channels)}
        tracemalloc.start()
        margins_of(FM, 5000, both, both)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak_bytes(2, 3)  # compiles
    assert peak_bytes(10, 30) < 1.1 * peak_bytes(2, 3)


def test_far_channels_are_not_read():
    unwanted = by_channel([signal(1, 60)]) | {Carrier(740.0): lambda: pytest.fail("read")}
    assert margins_of(T2, 1, by_channel([signal(1, 60)]), unwanted).server[0] == 1


def test_location_probability_against_monte_carlo():
    """The figures of docs/interference.md: the greatest error."""
    random = np.random.default_rng(0)
    chosen = rules(threshold_dbuvm=45, protection_ratio_db=0)
    spread_db = 5.5 * random.standard_normal((50_000, 6))
    for count in np.repeat(range(1, 6), 30):
        wanted, nuisances = random.uniform(55, 70), random.uniform(35, 50, count)
        against = 10**4.5 + (10 ** ((nuisances + spread_db[:, :count]) / 10)).sum(axis=1)
        true = 100 * np.mean(wanted + spread_db[:, -1] >= 10 * np.log10(against))
        others = [signal(i, field) for i, field in enumerate(nuisances, 2)]
        error = assessed(chosen, [signal(1, wanted)], others).location_probability_percent[0] - true
        assert abs(error) < 1
