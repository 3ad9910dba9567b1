import math

import pytest
from pytest import approx

from made_fields import rules
from radioshed.errors import InputError
from radioshed.planning.service import service_rules
from radioshed.planning.system_files import system_names
from radioshed.scenario.scenario import Scenario

MEDIAN = {"location_percent": 50}


def ratio(chosen, *pair):
    found = chosen.protection_db(*pair)
    return found and found[0]


def test_another_system_has_its_own_defaults():
    service = {"system": "dvb-t2", "variant": "QPSK 1/2", "fft": "8K", "location_percent": 70}
    scenario = Scenario(service=service, receiver={"height_m": 10})
    assert service_rules(scenario, "DVB-T2") == service_rules(scenario)
    mobile = service_rules(scenario, "lte")
    assert (mobile.system, mobile.rx_height_m) == ("lte", 1.5)
    assert mobile.threshold_dbuvm(800) == rules(system="lte").threshold_dbuvm(800)
    radio = service_rules(scenario, "dab")  # its budget also holds at the scenario's 10 m
    assert (radio.rx_height_m, radio.threshold_dbuvm(200)) == (10, approx(42.8 + 12, abs=0.01))
    assert service_rules(Scenario(), "fm").threshold_dbuvm(100) == 54


@pytest.mark.parametrize(
    ("wanted", "mhz", "unwanted", "other_mhz", "expected"),
    [
        ("dvb-t2", 690, "lte", 763, -46 + 0.3),  # BT.2033 tables 11 and 10
        ("dvb-t2", 690, "nr", 700, -25 + 0.3),
        ("dvb-t2", 690, "lte", 680, -25 + 0.3),
        ("dvb-t2", 690, "lte", 695, 19 + 0.3),  # overlapping: not halfway to the next channel
        ("dvb-t2", 690, "lte", 699, -25 + 0.3),  # the channels touch
        ("dvb-t2", 690, "lte", 796, None),
        ("dvb-t2", 690, "dvb-t", 690, 20),
        ("dvb-t", 690, "dvb-t2", 698, -30 + 1.1),
        ("dvb-t", 226.5, "dab", 229.072, 25.1),  # the last block in channel 12
        ("dvb-t", 226.5, "dab", 222.064, -30),
        ("dvb-t", 226.5, "dab", 213.36, None),
        ("dvb-t2", 226.5, "dab", 225.648, 24 + 20 - 18.4),
        ("dab", 225.648, "dvb-t2", 226.5, 9),
        ("dab", 222.064, "dvb-t", 226.5, 7 - 49 * 0.736 / 0.8),
        ("lte", 3500, "nr", 3500, -6 + 10 * math.log10(9 / 98.28)),
        ("nr", 3500, "lte", 3540, -6),
        ("nr", 3500, "lte", 3555, -39),
    ],
)
def test_ratios_between_systems(wanted, mhz, unwanted, other_mhz, expected):
    chosen = rules(system=wanted, **MEDIAN)
    assert ratio(chosen, mhz, other_mhz, unwanted) == (expected and approx(expected, abs=0.01))
    assert not chosen.lacks_ratio(mhz, other_mhz, unwanted)


def test_a_wider_carrier_is_read_at_the_same_gap():
    television = service_rules(Scenario(service={"system": "lte", "bandwidth_mhz": 20}), "dvb-t2")
    usual = rules(system="dvb-t2")
    assert ratio(television, 690, 713, "lte") == ratio(usual, 690, 708, "lte")
    assert ratio(usual, 690, 713, "lte", 20) == ratio(usual, 690, 708, "lte")
    assert ratio(television, 690, 700, "lte") == ratio(usual, 690, 690, "lte")


def test_overload_as_a_field():
    """E = P + 77.216 + 20 log f - G + feeder loss, with 11 dBd and 4 dB."""
    roof = rules(system="dvb-t2")
    assert roof.overload_dbm(690, 764, "lte") == -10
    expected = -10 + 77.216 + 20 * math.log10(764) - 13.15 + 4
    assert roof.overload_dbuvm(690, 764, "lte") == approx(expected, abs=0.01)
    assert roof.overload_dbuvm(690, 690, "lte") is None is roof.overload_dbuvm(690, 690, None)
    indoors = rules(system="dvb-t", reception="portable-indoor")  # predicted outside, at 10 m
    expected = -23 + 77.216 + 20 * math.log10(764) - 2.15 + 18 + 8
    assert indoors.overload_dbuvm(690, 764, "lte") == approx(expected, abs=0.01)


def test_a_pair_without_ratios_matters_only_nearby():
    mobile = rules(system="lte")
    assert mobile.lacks_ratio(763, 735, "dvb-t2") and not mobile.lacks_ratio(763, 733, "dvb-t2")
    assert mobile.protection_db(763, 763, "dvb-t2") is None
    assert not mobile.lacks_ratio(763, 763, None) and not mobile.lacks_ratio(763, 100, "fm")
    assert rules(system="fm").lacks_ratio(87.6, 85, "fcc-dtv")
    assert rules(system="fm").lacks_ratio(100, 100.2, "unknown.toml")


@pytest.mark.parametrize(
    ("wanted", "mhz"), [("dvb-t", 200), ("dvb-t2", 690), ("dab", 200), ("nr", 990), ("fm", 100)]
)
def test_a_pair_matters_on_its_channel_and_not_an_octave_away(wanted, mhz):
    chosen = rules(system=wanted)
    for unwanted in [None, *system_names()]:
        for pair in (mhz, mhz / 2, unwanted), (mhz, mhz * 2, unwanted):
            assert chosen.protection_db(*pair) is None is chosen.overload_dbm(*pair)
            assert not chosen.lacks_ratio(*pair)
        assert chosen.protection_db(mhz, mhz, unwanted) or chosen.lacks_ratio(mhz, mhz, unwanted)


def test_a_scenario_adds_and_replaces_pairs():
    ratios = [
        {"wanted": "LTE", "unwanted": "dvb-t2", "protection_db": [[0, -6], [10, -40]]},
        {"wanted": "dvb-t2", "unwanted": "lte", "overload_dbm": [[10, -30], [80, -30]]},
        {"wanted": "dvb-t2", "unwanted": "nr", "protection_db": [[0, 10], [20, -10]]},
    ]
    scenario = Scenario(service={"system": "dvb-t2", "ratios": ratios, **MEDIAN})
    mobile, television = service_rules(scenario, "lte"), service_rules(scenario)
    assert ratio(mobile, 700, 695, "dvb-t2") == -23 and not mobile.lacks_ratio(700, 695, "dvb-t2")
    assert television.overload_dbm(690, 763, "lte") == -30
    assert ratio(television, 690, 700, "lte") == approx(-24.7)
    assert ratio(television, 690, 700, "nr") == 0


def test_a_system_file_adds_pairs(tmp_path):
    (tmp_path / "own.toml").write_text(
        'based_on = "lte"\n[[rows]]\nagainst = "dvb-t"\nprotection_ratio_db = 3\n'
        "offset_protection_db = [[9, -30]]",
        encoding="utf-8",
    )
    chosen = rules(system=str(tmp_path / "own.toml"))
    assert chosen.system == "lte" and ratio(chosen, 700, 700) == -6
    assert [ratio(chosen, 700, mhz, "dvb-t") for mhz in (700, 691)] == [3, -30]
    assert "own.toml" in chosen.unchecked_ratios(700, 691, "dvb-t")[0]
    assert chosen.unchecked_ratios(700, 600, "dvb-t") == ()


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"unwanted": "ltee"}, "Did you mean 'lte'"),
        ({"unwanted": "DAB"}, "the same system"),
        ({"protection_db": [[1, 0], [0, 0]]}, "rising offsets"),
        ({"protection_db": None}, "protection_db or overload_dbm"),
    ],
)
def test_faulty_ratios_are_refused(changed, message):
    ratios = {"wanted": "dab", "unwanted": "lte", "protection_db": [[0, 1]]} | changed
    with pytest.raises(InputError, match=message):
        rules(system="fm", ratios=[ratios])


def test_only_fcc_television_has_a_rising_ratio():
    scenario = Scenario(service={"system": "fcc-dtv"}, propagation={"time_percent": 90})
    assert service_rules(scenario).band(600).protection.rise_limit_db == 8
    assert rules(system="dvb-t2").band(600).protection.rise_limit_db == 0
