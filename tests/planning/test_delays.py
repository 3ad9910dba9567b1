import numpy as np
import pytest

from made_fields import METRES_PER_US, assessed, rules, signal
from radioshed.errors import InputError
from radioshed.planning.delays import Sample, search_delays


def searched(chosen, members, weights):
    """Against noise alone."""
    names = "steady_dbuvm", "tropospheric_dbuvm", "distance_m", "bearing_deg"
    columns = (np.array([getattr(member, name) for member in members]) for name in names)
    emissions = [member.emission for member in members]
    floor_dbuvm = np.full(len(weights), chosen.threshold_dbuvm(emissions[0].frequency_mhz))
    return search_delays(chosen, emissions, Sample(*columns, floor_dbuvm, np.array(weights)))


def test_the_near_station_is_delayed_until_the_far_one_fits():
    chosen = rules(threshold_dbuvm=50, protection_ratio_db=20, guard_interval_us=100)

    def found_us(near_us, far_us):
        near = signal(1, [60, 60], us=[10, 20], delay_us=near_us)
        return searched(chosen, [near, signal(2, [55, 55], us=[330, 300], delay_us=far_us)], [3, 4])

    near_us, far_us = found_us(0, 0)
    assert far_us == 0 and 220 <= near_us <= 380
    assert found_us(310, 5) == [310, 5]


@pytest.mark.parametrize("rule", ["first", "strongest", "mean"])
def test_no_small_move_and_no_random_delays_serve_more_on_the_map(rule):
    random = np.random.default_rng(3)
    chosen = rules(system="dvb-t", guard_interval="1/8", synchronization=rule)
    sites, places = (random.uniform(0, 150e3, (n, 2)) @ [1, 1j] for n in (5, 1500))
    offset = sites[:, None] - places
    path_us, bearing = np.abs(offset) / METRES_PER_US, np.degrees(np.angle(offset))
    fields = 150 - 18 * np.log10(np.abs(offset)) + random.normal(0, 8, offset.shape)
    fields[0, :300] = -np.inf
    weights = random.integers(0, 100, 1500)

    def members(delays_us):
        return [
            signal(
                i + 1,
                fields[i],
                rare=fields[i] + 3,
                bearing=bearing[i],
                us=path_us[i],
                sfn="a",
                delay_us=delay_us,
                polarization="horizontal" if i else "vertical",
            )
            for i, delay_us in enumerate(delays_us)
        ]

    def served(delays_us):
        return weights[assessed(chosen, members(delays_us)).margin_db >= 0].sum()

    start_us = [0, 200, 0, 50, 0]
    found_us = np.array(searched(chosen, members(start_us), weights))
    assert served(found_us) > served(start_us)
    others_us = *(found_us + np.eye(5)), *(found_us - np.eye(5)), *random.uniform(0, 200, (20, 5))
    assert served(found_us) >= max(map(served, others_us))


def test_with_nobody_to_serve_the_delays_stand():
    members = [signal(id, [np.nan] * 3, mhz=200.0, delay_us=7 * id) for id in (1, 2)]
    assert searched(rules(system="dab"), members, [1, 1, 1]) == [7, 14]


def test_a_system_without_a_guard_interval_is_refused():
    with pytest.raises(InputError, match="only with a guard interval"):
        searched(rules(system="fm"), [signal(id, 60, mhz=100.0) for id in (1, 2)], [1])
