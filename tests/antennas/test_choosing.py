"""Which format a file has, and which of its patterns a station gets."""

import pytest

import made_antennas as made
from made_antennas import ANGLES, across_db, down_db, everywhere, mounted, written
from radioshed import InputError, read_antenna


def atoll(*rows):
    """Each row is a name, its antenna, its tilt, and a factor on the horizontal attenuation."""
    lines = ["Name\tGain (dBi)\tPattern\tPattern Electrical Tilt (°)\tPhysical Antenna"]
    for name, model, tilt_deg, factor in rows:
        across = " ".join(f"{a} {factor * across_db(a)}" for a in ANGLES)
        down = " ".join(f"{a} {down_db(a + 4 - tilt_deg)}" for a in ANGLES)
        lines.append(f"{name}\t15\t2 0 0 360 {across} 1 0 360 {down} 0\t{tilt_deg}\t{model}")
    return "\n".join(lines)


def gains_db(path, **keys):
    return mounted(path, **keys).gain_db(*everywhere())


@pytest.mark.parametrize("suffix", [".msi", ".ant", ".adf", ".csv", ".pafx"])
@pytest.mark.parametrize("name", ["a.txt", "a.prn"])
def test_the_content_tells_the_format(tmp_path, suffix, name):
    keys = {"antenna_format": "csv"} if (suffix, name) == (".csv", "a.prn") else {}
    found = gains_db(written(tmp_path, name, made.FILES[suffix]), **keys)
    assert (found == gains_db(written(tmp_path, f"b{suffix}", made.FILES[suffix]))).all()


def test_an_atoll_table_gives_what_an_msi_file_gives(tmp_path):
    table = written(tmp_path, "a.csv", atoll(("T0", "X", 0, 1), ("T4", "X", 4, 1)))
    expected = gains_db(written(tmp_path, "a.msi", made.msi()))
    assert (gains_db(table, electrical_tilt_deg=4) == expected).all()
    assert (gains_db(table, pattern_name="t4") == expected).all()
    with pytest.raises(InputError, match="row 2: Pattern is not a whole pattern"):
        mounted(written(tmp_path, "b.csv", atoll(("T0", "X", 0, 1)).replace("1 0 360", "1 0 400")))


@pytest.mark.parametrize("second", [("Wide", "Y", 4, 1), ("Narrow", "X", 4, 4)])
def test_unlike_patterns_that_fit_equally_need_a_name(tmp_path, second):
    table = written(tmp_path, "a.txt", atoll(("First", "X", 4, 1), second))
    with pytest.raises(InputError, match=r"holds 2 .* Choose one with pattern_name"):
        mounted(table)
    assert mounted(table, pattern_name=second[0]).description.startswith(second[0])


def test_of_steered_beams_the_straight_one_is_used(tmp_path):
    index = made.paf((2, 4, 6))
    for tilt, steering in ((2, -30), (4, 0), (6, 30)):
        angle = f"<ElectricalAzimuthDegrees>{steering}</ElectricalAzimuthDegrees>"
        index = index.replace(f"T{tilt}</Name>", f"T{tilt}</Name>{angle}")
    members = {"antenna.paf": index} | {f"{tilt}.pap": made.pap(tilt) for tilt in (2, 4, 6)}
    assert read_antenna(written(tmp_path, "a.pafx", made.zipped(members))).summary["name"] == "T4"


def test_a_dish_with_one_cut_has_a_round_beam(tmp_path):
    def antenna(width_deg):
        cut = made.nsma_cut("AZ", "H/H", lambda a: -min(12 * (a / width_deg) ** 2, 50))
        return read_antenna(written(tmp_path, f"{width_deg}.adf", cut))

    assert antenna(2).summary["vertical_beamwidth_deg"] == pytest.approx(2, abs=0.05)
    assert antenna(2).gain_db([0, 0, 3], [3, -3, 0]) == pytest.approx([-27] * 3)
    assert antenna(65).summary["vertical_beamwidth_deg"] is None
    assert antenna(65).gain_db(0, 30) == 0
