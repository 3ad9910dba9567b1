import itertools
import json
import math
import pickle
import re
from pathlib import Path

import pytest
from pytest import approx

from made_fields import rules
from radioshed.data.tables import DATA_FOLDER
from radioshed.errors import InputError
from radioshed.physics.levels import convert_power, power_from_field_dbm
from radioshed.planning.service import service_rules
from radioshed.planning.system_files import built_in_system, system_from_file, system_names
from radioshed.scenario.scenario import Scenario

RECEIVER = {"bandwidth_mhz": 1.0, "snr_db": 10.0, "noise_figure_db": 7.0}


def line(chosen, frequency_mhz, label):
    return next(each for each in chosen.budget(frequency_mhz) if label in each.label).value


def own(tmp_path, text, **service):
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    return rules(system=str(tmp_path / "own.toml"), **service)


@pytest.mark.parametrize(
    ("reception", "mhz", "minimum", "at_70", "at_95"),
    [
        ("fixed", 200, 36.4, 41.3, 47.40),
        ("portable-outdoor", 200, 41.5, 52.4, 58.50),
        ("portable-indoor", 200, 41.9, 62.13, 69.15),  # BT.2033 misprints 62.4
        ("fixed", 650, 45.3, 48.2, 54.30),
        ("portable-outdoor", 650, 50.2, 54.1, 60.20),
        ("portable-indoor", 650, 50.6, 66.8, 75.94),
        ("mobile", 650, 48.5, 52.3, 58.50),
    ],
)
def test_dvb_t2_examples_of_bt_2033(reception, mhz, minimum, at_70, at_95):
    chosen = rules(system="dvb-t2", reception=reception)
    assert line(chosen, mhz, "Minimum field") == approx(minimum, abs=0.06)
    assert chosen.threshold_dbuvm(mhz) == approx(at_95, abs=0.01)
    acceptable = rules(system="dvb-t2", reception=reception, location_percent=70)
    assert acceptable.threshold_dbuvm(mhz) == approx(at_70, abs=0.1)
    assert chosen.rx_height_m == (10 if reception == "fixed" else 1.5)
    assert chosen.budget(mhz)[-1].checked == (reception != "mobile")


@pytest.mark.parametrize("step", range(5))
def test_dvb_t_table_of_the_book(tmp_path, step):
    text = f'based_on = "dvb-t"\n[[rows]]\ncarrier_to_noise_db = {2 + 6 * step}'
    good, acceptable = own(tmp_path, text), own(tmp_path, text, location_percent=70)
    assert line(good, 500, "Thermal") + line(good, 500, "figure") == approx(-128.16, abs=0.005)
    assert 145.76 - line(good, 500, "Power to field") == approx(-3.28, abs=0.02)
    minimum = line(good, 500, "Minimum field")
    power_dbm = power_from_field_dbm(500, minimum, rx_gain_dbi=12.15) - 3
    volts = convert_power(power_dbm, "dbm", impedance_ohm=75).voltage_dbuv
    found = volts, minimum, acceptable.threshold_dbuvm(500), good.threshold_dbuvm(500)
    assert [value - 6 * step for value in found] == approx([12.59, 25.88, 28.76, 34.93], abs=0.02)


def test_dvb_t_scales_by_20_log_f_at_the_roof_and_30_log_f_below():
    for reception, slope in [("fixed", 20), ("portable-outdoor", 30)]:
        chosen = rules(system="dvb-t", reception=reception)
        rise = chosen.threshold_dbuvm(570) - chosen.threshold_dbuvm(500)
        assert rise == approx(slope * math.log10(570 / 500))


def test_indoor_spreads_of_the_book():
    indoors = rules(system="dvb-t", reception="portable-indoor")
    assert [line(indoors, mhz, "Location") / 1.645 for mhz in (200, 500)] == approx(
        [6.3, 7.8], abs=0.05
    )


@pytest.mark.parametrize(
    ("variant", "reception", "needed", "ratio"),
    [
        ("QPSK 1/2", "fixed", 5.9, 6),
        ("16qam 3/4", "portable-indoor", 18.1, 18),
        ("C2", "fixed", 19.5, 20),
        ("64-QAM 7/8", "mobile", 29.3, 29.9),
    ],
)
def test_dvb_t_variants(variant, reception, needed, ratio):
    chosen = rules(system="dvb-t", variant=variant, reception=reception, location_percent=50)
    assert line(chosen, 500, "C/N") == needed
    assert chosen.protection_db(500, 500) == (ratio, ratio)


@pytest.mark.parametrize(
    ("variant", "rates"),
    [
        ("A1", [4.98, 5.53, 5.85, 6.03]),
        ("B3", [14.93, 16.59, 17.56, 18.10]),
        ("C2", [19.91, 22.12, 23.42, 24.13]),
        ("C7", [26.13, 29.03, 30.74, 31.67]),
        ("D5", [7.26, 8.06, 8.54, 8.80]),
        ("E2", [11.61, 12.90, 13.66, 14.08]),
        ("F7", [22.86, 25.40, 26.90, 27.71]),
    ],
)
def test_net_bit_rates_of_the_book(variant, rates):
    guards = ["1/4", "1/8", "1/16", "1/32"]
    found = [rules(system="dvb-t", variant=variant, guard_interval=g).description for g in guards]
    assert [each["net_bit_rate_mbit_per_s"] for each in found] == approx(rates, abs=0.011)


@pytest.mark.parametrize(
    ("service", "guard_us", "limit_us"),
    [
        ({"system": "dvb-t"}, 224, 261.3),
        ({"system": "dvb-t", "fft": "2k", "guard_interval": "1/32"}, 7, 65.3),
        ({"system": "dvb-t", "bandwidth_mhz": 7}, 256, 298.7),
        ({"system": "dvb-t2"}, 28, 133),
        ({"system": "dvb-t2", "guard_interval": "19/128"}, 532, 532),
        ({"system": "dvb-t2", "fft": "8K", "guard_interval": "19/256"}, 66.5, 66.5),
        ({"system": "dab"}, 246.09, 1246.09),
    ],
)
def test_guard_intervals(service, guard_us, limit_us):
    timing = rules(**service).bands[-1].timing
    assert (timing.guard_us, timing.limit_us) == approx((guard_us, limit_us), abs=0.05)


@pytest.mark.parametrize(
    ("service", "mhz", "expected", "height_m"),
    [
        ({"system": "dvb-t", "variant": "RPC 1"}, 474, 53.26, 10),
        ({"system": "dvb-t", "variant": "RPC1", "location_percent": 70}, 200, 43.84, 10),
        ({"system": "dvb-t", "variant": "RPC2"}, 200, 67, 10),
        ({"system": "dvb-t", "variant": "RPC3"}, 650, 88, 10),
        ({"system": "dab", "variant": "RPC4"}, 200, 60, 10),
        ({"system": "dab", "variant": "RPC5"}, 200, 66, 10),
        ({"system": "dab", "variant": "T-DAB"}, 225, 58, 10),
        ({"system": "dab"}, 200, 42.8, 1.5),
        ({"system": "dab", "reception": "portable-indoor"}, 200, 64.9, 10),
        ({"system": "fm"}, 100, 54, 10),
        ({"system": "fm", "environment": "large-city"}, 87.5, 74, 10),
        ({"system": "fm", "variant": "mono", "environment": "urban"}, 108, 60, 10),
        ({"system": "am"}, 0.198, 66, None),
        ({"system": "am"}, 0.909, 60, None),
        ({"system": "am"}, 9.5, 40, None),
        ({"system": "fcc-fm", "variant": "class B1"}, 100, 57, 9),
        ({"system": "dvb-t2", "threshold_dbuvm": 56}, 650, 56, None),
    ],
)
def test_thresholds(service, mhz, expected, height_m):
    chosen = rules(**service)
    assert (chosen.threshold_dbuvm(mhz), chosen.rx_height_m) == (
        approx(expected, abs=0.01),
        height_m,
    )


def test_fcc_television_contours_need_90_percent_of_time():
    chosen = service_rules(
        Scenario(service={"system": "fcc-dtv"}, propagation={"time_percent": 90})
    )
    assert [chosen.threshold_dbuvm(f) for f in (57, 177, 473)] == approx([28, 36, 38.72], abs=0.005)
    with pytest.raises(InputError, match="90 % of the time"):
        service_rules(Scenario(service={"system": "fcc-dtv"}, propagation={"model": "itm"}))


def test_the_lte_threshold_is_met_where_the_rsrp_is():
    """60 dBm over 50 blocks, less 130 dB, is an RSRP of -97.78 dBm: 7.22 dB over -105."""
    field_dbuvm = 60 - 130 + 77.216 + 20 * math.log10(800)
    assert field_dbuvm - rules(system="lte").threshold_dbuvm(800) == approx(7.22, abs=0.01)
    indoors = rules(system="lte", reception="portable-indoor", bandwidth_mhz=20)
    assert field_dbuvm - indoors.threshold_dbuvm(800) == approx(7.22 - 10 - 3.01, abs=0.01)
    assert line(rules(system="nr", bandwidth_mhz=40), 3500, "106 blocks") == approx(31.04, abs=0.01)


def test_height_loss_is_applied_once():
    def portable(**receiver):
        service = {"system": "dvb-t2", "reception": "portable-outdoor"}
        return service_rules(Scenario(service=service, receiver=receiver))

    low, high = portable(height_m=1.5), portable(height_m=10)
    assert (low.rx_height_m, high.rx_height_m) == (1.5, 10)
    assert high.threshold_dbuvm(650) - low.threshold_dbuvm(650) == approx(17.12)


@pytest.mark.parametrize(
    ("service", "wanted", "other", "expected"),
    [
        ({"system": "fm"}, 100.0, 100.0, (45, 37)),
        ({"system": "fm"}, 100.0, 99.9, (33, 25)),
        ({"system": "fm"}, 100.0, 100.05, (51, 43)),
        ({"system": "fm"}, 87.6, 88.0, (-20, -20)),
        ({"system": "fm"}, 100.0, 100.5, None),
        ({"system": "fm", "variant": "mono"}, 100.0, 100.2, (6, 6)),
        ({"system": "fm", "protection_ratio_db": 40}, 100.0, 100.0, (40, 32)),
        ({"system": "am"}, 0.909, 0.909, (30, 30)),
        ({"system": "am"}, 0.909, 0.918, (9, 9)),
        ({"system": "am", "variant": "Region 2"}, 1.0, 1.0, (26, 26)),
        ({"system": "dvb-t2"}, 650, 650, (32.79, 32.79)),  # 12.8 dB for 95 % of locations
        ({"system": "dvb-t2", "location_percent": 50}, 650, 642, (-32.7, -32.7)),
        ({"system": "dvb-t2", "location_percent": 50}, 650, 658, (-29.7, -29.7)),
        ({"system": "dvb-t2", "location_percent": 50}, 650, 666, (-42.7, -42.7)),
        ({"system": "dvb-t2", "location_percent": 50}, 650, 653.885, (20, 20)),  # half
        ({"system": "dvb-t2", "location_percent": 50}, 650, 656.993, (10, 10)),  # a tenth
        ({"system": "lte"}, 800, 804.5, (-9.01, -9.01)),  # half
        ({"system": "dvb-t2", "location_percent": 50}, 650, 657.833, (-29.7, -29.7)),  # an offset
        ({"system": "dab", "location_percent": 50}, 234.208, 235.776, (-40, -40)),  # 13C, 13D
        ({"system": "lte", "bandwidth_mhz": 20}, 1815.1, 1834.9, (-39, -39)),  # contiguous
        ({"system": "dvb-t2", "location_percent": 50}, 650, 730, None),
        ({"system": "dab", "location_percent": 50}, 180.064, 181.936, (-40, -40)),
        ({"system": "fcc-fm"}, 100.1, 100.7, (-40, -40)),
        ({"threshold_dbuvm": 50, "protection_ratio_db": 20}, 650, 650.1, None),
        ({"threshold_dbuvm": 50}, 650, 650, None),
    ],
)
def test_protection_ratios(service, wanted, other, expected):
    chosen = rules(**service)
    assert chosen.protection_db(wanted, other) == (expected and approx(expected, abs=0.005))


def test_a_receiver_gives_the_threshold_and_the_noise_field():
    """kT0B is -113.98 dBm, and an isotropic antenna at 1 GHz needs 137.22 dB more in field."""
    chosen = rules(receiver=RECEIVER)
    assert chosen.noise_field_dbuvm(1000) == approx(-113.98 + 7 + 137.22, abs=0.01)
    assert chosen.threshold_dbuvm(1000) == approx(chosen.noise_field_dbuvm(1000) + 10)
    assert not chosen.has_interference and rules(system="fm").noise_field_dbuvm(100) is None
    wider = rules(receiver=RECEIVER, location_percent=95)
    assert wider.threshold_dbuvm(1000) - chosen.threshold_dbuvm(1000) == approx(9.05, abs=0.005)


def test_a_chain_and_an_environment():
    chain = [{"gain_db": -0.5}, {"gain_db": 20, "noise_temperature_k": 50}, {"noise_figure_db": 7}]
    dish = {"bandwidth_mhz": 1, "snr_db": 0, "chain": chain, "antenna_temperature_k": 50}
    assert line(rules(receiver=dish), 4000, "Receiver noise") + 50 == approx(154.5, abs=0.05)
    # P.372: En = Fa + 20 log f + 10 log b - 96.8 for an isotropic antenna.
    town = rules(receiver=RECEIVER | {"noise_environment": "residential"})
    outside_db = 10 * math.log10(10**4.48 + 10**2.9)
    assert town.noise_field_dbuvm(10) == approx(outside_db + 20 + 60 - 96.8, abs=0.05)
    with pytest.raises(InputError, match=r"0\.3 to 250 MHz.*antenna_temperature_k"):
        town.threshold_dbuvm(600)


@pytest.mark.parametrize("name", system_names())
def test_every_built_in_choice_works_and_every_number_has_a_source(name):
    system = built_in_system(name, "")
    assert all(row.source for row in system.rows if row.numbers)
    assert system_from_file(DATA_FOLDER / "systems" / f"{name}.toml", "").bands == system.bands
    time = {"time_percent": 90} if name == "fcc-dtv" else {}
    receptions = system.choices.get("reception", [None])
    variants = system.choices["variant"]
    for variant, reception in itertools.product(variants[::5] + variants[-3:], receptions):
        scenario = Scenario(
            service={"system": name, "variant": variant, "reception": reception}, propagation=time
        )
        try:
            chosen = service_rules(scenario)
        except InputError as error:
            assert variant.startswith(("RPC", "T-DAB")) and "does not go with" in str(error)
            continue
        assert all(20 < chosen.threshold_dbuvm(band.low_mhz) < 120 for band in chosen.bands)
        assert pickle.loads(pickle.dumps(chosen)) == chosen and json.dumps(chosen.description)


def test_defaults_and_unchecked_numbers_are_stated():
    chosen = rules(system="fm")
    assert "variant = stereo; environment = rural; reception = fixed" in chosen.assumptions[0]
    assert chosen.unchecked_among([100, 100.2], True, False) == ()
    assert chosen.budget(100)[0].source.endswith("at second hand")
    mono = rules(system="fm", variant="mono")
    assert mono.unchecked_among([100], False, False) == ("the minimum field (ITU-R BS.412)",)
    assert rules(threshold_dbuvm=56).unchecked == () and rules() is None


def test_only_unchecked_numbers_that_the_map_rests_on_are_named():
    television, radio = rules(system="dvb-t2"), rules(system="dab", variant="RPC4")
    assert television.unchecked_among([650, 658], True, False) == ()
    assert "SFN" in television.unchecked_among([650], True, True)[-1]
    apart, beside = (
        " ".join(radio.unchecked_among([200, mhz], True, False)) for mhz in (220, 201.7)
    )
    assert "other channels" in beside and "other channels" not in apart


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"receiver": {"building": "traditional", "building_percent": 95}}, "count twice"),
        ({"receiver": {"clutter_loss": "terrestrial", "clutter_percent": 95}}, "count twice"),
        ({"propagation": {"time_percent": 1}}, "interferer_time_percent"),
    ],
)
def test_a_system_takes_median_fields(table, words):
    with pytest.raises(InputError, match=words):
        service_rules(Scenario(service={"system": "dvb-t2"}, **table))
    assert service_rules(Scenario(service={"threshold_dbuvm": 56}, **table))


def test_a_file_overrides_numbers(tmp_path):
    text = 'based_on = "dvb-t2"\n[[rows]]\nwhen = { band = "V" }\nnoise_figure_db = 8'
    chosen = own(tmp_path, text)
    assert [chosen.threshold_dbuvm(f) for f in (200, 650)] == approx([47.4, 56.3], abs=0.01)
    assert "the receiver's noise (own.toml)" in chosen.unchecked_among([650], False, False)
    assert chosen.unchecked_among([200], False, False) == ()
    assert chosen.files == (str(tmp_path / "own.toml"),)


def test_the_system_file_in_the_manual(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "service.md").read_text(encoding="utf-8")
    text = next(t for t in re.findall(r"```toml\n(.*?)```", manual, re.S) if "[bands]" in t)
    chosen = own(tmp_path, text, variant="indoor")
    assert chosen.threshold_dbuvm(395) == approx(48 + 1.2816 * 5.5, abs=0.001)
    assert chosen.protection_db(395, 395.025)[0] == approx(-40 + 1.2816 * 7.778, abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[rows]]\nnoise_figur_db = 3", "line 1.*Did you mean 'noise_figure_db'"),
        ("[[rows]]\nnoise_figure_db = nan", "must be a number from 0 to 100"),
        ('based_on = "fm"\n[[rows]]\nwhen = { variant = "stero" }', "line 2.*'stereo'"),
        ('[[rows]]\nby = "band"\nheight_m = 3', "as a table"),
        ("[[rows]]\nsteady_protection_db = [[1, 2], [0, 3]]", "rising offsets"),
        ('based_on = "dvbt2"', "Did you mean 'dvb-t2'"),
        ('rasters = ["uhff"]', "Did you mean 'uhf'"),
        ("[bands]\na = [5, 1]", "lowest, highest"),
        ("[[rows]]\nminimum_field_dbuvm = 3", "has no protection_ratio_db"),
        ("title = ", "not valid TOML"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        own(tmp_path, text)


@pytest.mark.parametrize(
    ("service", "tables", "message"),
    [
        ({"system": "dvbt"}, {}, "Did you mean 'dvb-t'"),
        ({"system": "absent.toml"}, {}, "there is no file"),
        ({"system": "fm"}, {"receiver": {"height_m": 1.5}}, "valid only at 10 m"),
        ({"system": "fm"}, {"propagation": {"location_percent": 95}}, "count twice"),
        ({"system": "fm", "fft": "8K"}, {}, "fft has no effect"),
        ({"system": "fm", "sfn_summation": "k-lnm"}, {}, "no effect"),
        ({"system": "fm", "environment": "urban", "threshold_dbuvm": 60}, {}, "no effect"),
        ({"system": "dvb-t2", "guard_interval_us": 100}, {}, "no effect"),
        ({"system": "dvb-t2", "variant": "256-QAM 7/8"}, {}, "has no variant"),
        ({"system": "dvb-t2", "fft": "32K", "guard_interval": "1/4"}, {}, "does not go with"),
        ({"system": "dvb-t2", "guard_interval": "1/8", "pilot_pattern": "PP7"}, {}, "denser"),
        ({"system": "dvb-t", "variant": "C2", "bandwidth_mhz": 7}, {}, "already means"),
        ({"system": "dvb-t", "variant": "RPC1", "reception": "mobile"}, {}, "does not go with"),
        ({"threshold_dbuvm": 56, "location_percent": 95}, {}, "no effect"),
        ({"threshold_dbuvm": 56, "reception": "fixed"}, {}, "needs service.system"),
        ({"threshold_dbuvm": 56, "summation": "power-sum"}, {}, "no effect"),
        ({"protection_ratio_db": 20}, {}, "without a threshold"),
        ({"threshold_dbuvm": 56, "receiver": RECEIVER}, {}, "Keep one"),
        ({"receiver": {"bandwidth_mhz": 1, "snr_db": 3}}, {}, "noise_figure_db or chain"),
    ],
)
def test_conflicts_and_idle_keys_are_refused(service, tables, message):
    with pytest.raises(InputError, match=message):
        service_rules(Scenario(service=service, **tables))


def test_a_frequency_outside_the_bands_is_refused():
    with pytest.raises(InputError, match=r"600 MHz, but FM is planned for 87\.5 to 108"):
        rules(system="fm").threshold_dbuvm(600)


def test_a_building_is_not_counted_twice():
    indoors = {"system": "dvb-t2", "reception": "portable-indoor"}
    with pytest.raises(InputError, match="count twice"):
        service_rules(Scenario(service=indoors, receiver={"building": "traditional"}))
