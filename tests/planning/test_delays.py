import numpy as np
import pytest
from pytest import approx

from made_arrivals import METRES_PER_US, assessed, rules, signal
from radioshed.errors import InputError
from radioshed.planning.delays import search_delays


def test_the_near_station_is_delayed_until_the_far_one_fits():
    chosen = rules(threshold_dbuvm=50, protection_ratio_db=20, guard_interval_us=100)
    metres = np.array([[10.0, 20.0], [330.0, 300.0]]) * METRES_PER_US
    fields = np.array([[60.0, 60.0], [55.0, 55.0]])
    plan = search_delays(chosen, 650.0, fields, metres, np.array([3.0, 4.0]))
    assert (plan.served_weight_before, plan.served_weight, plan.attainable_weight) == (0, 7, 7)
    assert plan.delays_us[1] == 0 and 220 <= plan.delays_us[0] <= 380
    again = search_delays(chosen, 650.0, fields, metres, np.ones(2), [310.0, 5.0])
    assert again.delays_us == (310, 5)


@pytest.mark.parametrize("rule", ["first", "strongest", "mean"])
def test_the_search_counts_what_the_map_will_show(rule):
    random = np.random.default_rng(3)
    chosen = rules(system="dvb-t", guard_interval="1/8", synchronization=rule)
    sites, places = (random.uniform(0, 150e3, (n, 2)) @ [1, 1j] for n in (5, 1500))
    offset = sites[:, None] - places
    metres, bearing = np.abs(offset), np.degrees(np.angle(offset))
    fields = 150 - 18 * np.log10(metres) + random.normal(0, 8, metres.shape)
    fields[0, :300] = -np.inf
    weights = random.integers(0, 100, 1500)
    polarizations = ["vertical"] + ["horizontal"] * 4

    def served(delays_us):
        members = [
            signal(
                i + 1,
                fields[i],
                rare=fields[i] + 3,
                bearing=bearing[i],
                us=metres[i] / METRES_PER_US,
                sfn="a",
                delay_us=delay_us,
                polarization=polarizations[i],
            )
            for i, delay_us in enumerate(delays_us)
        ]
        return weights[assessed(chosen, members).margin_db >= 0].sum()

    start = [0, 200, 0, 50, 0]
    more = {"bearing_deg": bearing, "rare_dbuvm": fields + 3, "polarizations": polarizations}
    plan = search_delays(chosen, 650.0, fields, metres, weights, start, **more)
    assert plan.served_weight_before == approx(served(start))
    assert plan.served_weight == approx(served(plan.delays_us))
    assert served(start) < plan.served_weight <= plan.attainable_weight
    assert plan.served_weight >= max(served(random.uniform(0, 200, 5)) for _ in range(20))


def test_nobody_to_serve():
    nothing = np.full((2, 3), np.nan)
    plan = search_delays(rules(system="dab"), 200.0, nothing, nothing, np.ones(3))
    assert plan == ((0, 0), 0, 0, 0)


def test_a_system_without_a_guard_interval_is_refused():
    with pytest.raises(InputError, match="without a guard interval"):
        search_delays(rules(system="fm"), 100.0, np.ones((2, 1)), np.ones((2, 1)), np.ones(1))
