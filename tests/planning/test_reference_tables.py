"""Every row of the ITU's planning tables in the shared reference data."""

import csv
import functools
import math

import pytest
from pytest import approx

import made_fields
from radioshed.data.tables import toml_table
from radioshed.planning.fields import channel_of
from radioshed.planning.reception import discrimination_db
from shared_data import shared

rules = functools.cache(made_fields.rules)
REFERENCE_VARIANT = {"dvb-t": "64-QAM 2/3", "dvb-t2": "256-QAM 2/3"}
RECEPTIONS = {"fixed_db": "fixed", "portable_db": "portable-outdoor", "mobile_db": "mobile"}


def rows_of(name):
    text = shared(f"reference/broadcast_planning/{name}.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(text.splitlines()))
    assert rows
    return rows


def ratio(chosen, *pair):
    """Without the location correction, as the tables are."""
    correction_db = chosen.band(pair[0]).locations.interference_correction_db
    return chosen.protection_db(*pair)[0] - correction_db


def test_fm_ratios_of_bs_412():
    for row in rows_of("bs412_fm"):
        for sound in ("mono", "stereo"):
            variant = sound if row["deviation_khz"] == "75" else f"{sound} 50 kHz"
            expected = float(row[f"{sound}_steady_db"]), float(row[f"{sound}_tropospheric_db"])
            for sign in (-1, 1):
                other_mhz = 100 + sign * float(row["offset_khz"]) / 1000
                found = rules(system="fm", variant=variant).protection_db(100, other_mhz)
                assert found == approx(expected, abs=1e-6), row


def test_dvb_t_fields_and_ratios_of_ge06():
    for row in rows_of("ge06_dvbt"):
        chosen = rules(system="dvb-t", variant=row["variant"], reception=row["reception"])
        slope_db = 20 if row["reception"] == "fixed" else 30
        at_200, at_500 = float(row["emed_200_dbuvm"]), float(row["emed_500_dbuvm"])
        expected = at_200, at_500, at_500 + slope_db * math.log10(800 / 500)
        found = [chosen.threshold_dbuvm(mhz) for mhz in (200, 500, 800)]
        assert found == approx(expected, abs=0.5), row
        assert ratio(chosen, 200, 200) == approx(float(row["pr_from_dvbt_db"])), row
        assert ratio(chosen, 200, 200.9, "dab") == approx(float(row["pr_from_dab_db"])), row
        assert chosen.unchecked_among([200, 207, 500], True, False) == ()


def test_reference_planning_configurations():
    for row in rows_of("ge06_rpc"):
        chosen = rules(system=row["system"], variant=row["rpc"])
        for mhz in (200, 650) if row["system"] == "dvb-t" else (200,):
            expected = float(row[f"emed_{mhz}_dbuvm"])
            assert chosen.threshold_dbuvm(mhz) == approx(expected)
            rise_db = float(row["frequency_slope_db"]) * math.log10(1.1)
            assert chosen.threshold_dbuvm(1.1 * mhz) == approx(expected + rise_db)
        assert ratio(chosen, 200, 200, "dab") == approx(float(row["pr_from_dab_db"]))
        if row["pr_from_dvbt_db"]:
            assert ratio(chosen, 650, 650) == approx(float(row["pr_from_dvbt_db"]))
            assert ratio(chosen, 650, 658) == approx(-30)


def test_ratios_and_overload_by_offset():
    """Handsets are no stations. DAB takes GE06's ratios, which are 7 dB above BT.1368's."""
    fixed_db = {
        row["wanted"]: float(row["fixed_db"])
        for row in rows_of("variant_corrections")
        if row["variant"] == REFERENCE_VARIANT[row["wanted"]]
    }
    for row in rows_of("offset_ratios"):
        if "handset" in row["unwanted"]:
            continue
        wanted, offset_mhz = row["wanted"], float(row["offset_mhz"])
        system, *_, width, _ = row["unwanted"].replace("narrow carrier", "fm 0 MHz").split()
        mhz = 200 if wanted == "dab" else 650
        chosen, pair = rules(system=wanted), (mhz, mhz + offset_mhz, system, float(width))
        added_db = 7 * row["source"].startswith("BT") if wanted == "dab" else fixed_db[wanted]
        if system == wanted and not offset_mhz:  # measured; planning takes table 2's 19.7 dB
            added_db += 0.7
        assert ratio(chosen, *pair) == approx(float(row["pr_db"]) + added_db, abs=1e-6), row
        overload_dbm = approx(float(row["overload_dbm"])) if row["overload_dbm"] else None
        assert chosen.overload_dbm(*pair) == overload_dbm, row


def test_corrections_for_the_variant():
    """The tables of C/N and of corrections are each rounded to 0.1 dB."""
    for row in rows_of("variant_corrections"):
        against_lte_db = {"dvb-t": -26, "dvb-t2": -25}[row["wanted"]]
        for column, reception in RECEPTIONS.items():
            if row[column]:
                chosen = rules(system=row["wanted"], variant=row["variant"], reception=reception)
                found = (
                    ratio(chosen, 650, 658) + 30,
                    ratio(chosen, 650, 660, "lte") - against_lte_db,
                )
                assert found == approx((float(row[column]),) * 2, abs=0.101), (row, reception)


def test_dvb_t_is_protected_against_any_number_of_dab_blocks():
    """BT.1368's ratios are for a Gaussian channel; fixed reception needs 1 to 1.4 dB more."""
    for row in rows_of("dvbt_from_dab"):
        chosen = rules(system="dvb-t", variant=row["variant"], reception="fixed")
        more_db = ratio(chosen, 226.5, 225.648, "dab") - float(row["pr_db"])
        assert 0.99 < more_db < (1.41 if row["blocks"] == "4" else 13), row


@pytest.mark.parametrize(
    ("case", "service", "mhz"),
    [
        ("band III", {"system": "dvb-t"}, 200),
        ("band III", {"system": "dvb-t2"}, 200),
        ("bands IV and V", {"system": "dvb-t"}, 500),
        ("bands IV and V", {"system": "dvb-t2"}, 700),
        ("stereo", {"system": "fm"}, 100),
        ("mono", {"system": "fm", "variant": "mono"}, 100),
    ],
)
def test_receiving_antennas(case, service, mhz):
    (row,) = (row for row in rows_of("receiving_antennas") if row["case"] == case)
    flat, back, floor_db = (float(row[key]) for key in list(row)[2:])
    channel = channel_of(rules(**service), mhz)
    found = [
        discrimination_db(channel, deg, False) for deg in (flat, (flat + back) / 2, back, 180.0)
    ]
    assert found == approx([0, floor_db / 2, floor_db, floor_db])


def test_coordination_triggers():
    ours = {
        (system, *row.get("range_mhz", (174, 230))): row["value"]
        for row in toml_table("compat")["border_trigger_dbuvm"]
        for system in row["systems"]
    }
    for row in rows_of("ge06_triggers"):
        if row["new_station"] != "analogue-tv":
            key = row["new_station"], float(row["from_mhz"]), float(row["to_mhz"])
            assert ours[key] == float(row["trigger_dbuvm"])
