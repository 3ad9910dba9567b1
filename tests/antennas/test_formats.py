import contextlib
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import made_antennas as made
import radioshed
from command_line import radioshed_cli
from made_antennas import FILES, across_db, down_db, everywhere, mounted, written
from radioshed import read_antenna
from radioshed.errors import InputError
from radioshed.stations.antennas import files, formats
from radioshed.stations.antennas.formats import pafx


@pytest.mark.parametrize("suffix", FILES)
def test_every_format_keeps_left_from_right_and_up_from_down(tmp_path, suffix):
    for each, content in FILES.items():
        written(tmp_path, f"made{each}", content)
    azimuths, downs = np.meshgrid([0, 20, 50, 80, 330], [-6, 0, 4, 9])
    expected = -np.vectorize(lambda a, d: float(across_db(a) + down_db(d)))(azimuths, downs)
    antenna = read_antenna(tmp_path / f"made{suffix}")
    assert antenna.gain_db(azimuths, -downs) == approx(expected, abs=1e-9)
    assert antenna.gain_db(180, [-4, 1]) == approx([-25, -28])
    summary = antenna.summary
    assert (summary["peak_azimuth_deg"], summary["tilt_deg"]) == (20, 4)
    assert summary["horizontal_beamwidth_deg"] == approx(60, abs=0.05)
    assert summary["vertical_beamwidth_deg"] == approx(10, abs=0.05)


TOY_READER = """
from radioshed.stations.antennas.cuts import join_cuts
from radioshed.stations.antennas.formats import text
from radioshed.stations.antennas.pattern import Pattern

def read(path):
    losses_db = [text.number(line.text, line.place) for line in text.read_lines(path)]
    return [Pattern(path.stem, join_cuts(losses_db, None))]
"""


def test_a_new_format_takes_one_module_and_one_line(tmp_path, monkeypatch):
    written(tmp_path, "toy.py", TOY_READER)
    monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(tmp_path)])
    monkeypatch.setattr(files, "FORMATS", (*files.FORMATS, files.Format("Toy", "toy", (".toy",))))
    path = written(tmp_path, "a.toy", "0\n10\n20\n5")
    summary = radioshed_cli("antenna", path, "--json").json
    assert (summary["format"], summary["front_to_back_db"]) == ("Toy", 20)

    def field_to_the_east_dbuvm(**keys):
        site = {"name": "A", "lat": 0, "lon": 14, "height_m": 10, "frequency_mhz": 600, "erp_w": 1}
        job = radioshed.Scenario(propagation={"model": "free-space"}, transmitters=[site | keys])
        return radioshed.link(job, (0, 14.01))["field_strength_dbuvm"]

    assert field_to_the_east_dbuvm(antenna=path) == approx(field_to_the_east_dbuvm() - 10)
    with pytest.raises(InputError, match=r"one of .*, toy"):
        read_antenna(tmp_path / "toy.py")


SPELLINGS = {
    "windows": lambda text: ("\ufeff\r\n" + text.replace("\n", "\r\n") + "\r\n\x1a").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "lower case": lambda text: text.lower().encode(),
    "padded": lambda text: text.replace(" ", " \t ").replace("\n", " \n\n").encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("suffix", [".msi", ".ant", ".az", ".adf", ".csv"])
def test_spellings_give_one_pattern(tmp_path, suffix, spelling):
    clean = written(tmp_path, f"clean{suffix}", FILES[suffix])
    messy = written(tmp_path, f"MESSY{suffix.upper()}", SPELLINGS[spelling](FILES[suffix].decode()))
    assert mounted(messy).digest == mounted(clean).digest


def test_decimal_commas_and_negative_attenuations(tmp_path):
    expected = mounted(written(tmp_path, "a.msi", made.msi())).digest
    negative = "\n".join(
        line.replace(" ", " -") if line[0].isdigit() else line for line in made.msi().split("\n")
    )
    sheet = "Antenna pattern;;;\n;;;\n" + made.columns().replace(",", ";").replace(".", ",")
    texts = {"b.msi": made.msi().replace(".", ","), "c.msi": negative, "d.csv": sheet}
    texts["e.csv"] = "\n".join(",".join(row.split(",")[::-1]) for row in made.columns().split())
    texts["f.csv"] = made.columns().replace("\n", "\n[deg],[dB],[deg],[dB]\n", 1)
    assert {mounted(written(tmp_path, *each)).digest for each in texts.items()} == {expected}


@pytest.mark.parametrize(
    ("header", "gain_dbi", "frequency_mhz"),
    [
        ("GAIN 12\nFREQUENCY 790-960", 14.15, 875),
        ("GAIN 12 dBi\nFREQUENCY 2,4 GHz", 12, 2400),
        ("GAIN unknown\nFREQUENCY 0", None, None),
    ],
)
def test_msi_headers(tmp_path, header, gain_dbi, frequency_mhz):
    summary = read_antenna(written(tmp_path, "a.msi", made.msi(header))).summary
    assert (summary["gain_dbi"], summary["frequency_mhz"]) == (gain_dbi, frequency_mhz)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Azimuth (°),Attenuation (dB)", (0, 20, 40, 6.0206)),
        ("Bearing,Gain dBi", (10, -10, -30, 3.9794)),
        ("azimuth,Field attenuation (dB)", (0, 20, 40, 6.0206)),
        ("azimuth,attenuation_db\n---,---", (0, 20, 40, 6.0206)),
        ("azimuth,Gain (dB)", (0, -20, -40, -6.0206)),
        ("angle,relative field", (1, 0.1, 0.01, 0.5)),
        ("angle,horizontal_db", (0, -20, -40, -6.0206)),
    ],
)
def test_csv_headings_give_the_unit(tmp_path, heading, values):
    rows = "".join(f"\n{90 * i},{value}" for i, value in enumerate(values))
    antenna = read_antenna(written(tmp_path, "a.csv", heading + rows))
    assert antenna.gain_db([0, 90, 180, 270], 0) == approx([0, -20, -40, -6.0206], abs=1e-4)


def test_a_shorter_cut_leaves_empty_cells(tmp_path):
    rows = ["elevation\tloss\tazimuth\tloss", "-9\t0\t0\t0", "0\t3\t90\t5", "9\t9\t180\t8"]
    antenna = read_antenna(written(tmp_path, "a.tsv", "\n".join([*rows, "\t\t270\t2"])))
    assert antenna.gain_db([270, 0], [-9, 30]) == approx([-2, -9])


def test_splat_mounting_lines(tmp_path):
    written(tmp_path, "a.el", made.splat_el("3 130 ; leans south-east"))
    path = written(tmp_path, "a.az", made.splat_az(110))
    assert mounted(path).gain_db([130, 310], [-7, -1]) == approx([0, -25])
    assert mounted(path, tilt_deg=1).aim.tilt_deg == 1
    assert [each.code for each in mounted(path, azimuth_deg=110).warnings] == ["azimuth_twice"]


def test_nsma_envelope_by_polarisation(tmp_path):
    envelope = "-180,-60\n-5,-60\n-5,-20\n0,0\n5,-20\n5,-60\n180,-60\n"
    path = written(tmp_path, "a.adf", made.nsma(f"PATCUT:,AZ\nPOLARI:,V/V\n{envelope}"))
    gains_db = mounted(path, polarization="vertical").gain_db([0, 2.5, 5.1, 354.9, 90], 0)
    assert gains_db == approx([0, -10, -60, -60, -60], abs=0.01)
    assert mounted(path).gain_db(20, -4) == 0


def test_the_pattern_of_the_nearest_tilt_is_chosen(tmp_path):
    members = {"antenna.paf": made.paf((0, 4, 8))} | {f"{t}.pap": made.pap(t) for t in (0, 4, 8)}
    antenna = mounted(written(tmp_path, "a.pafx", made.zipped(members)), electrical_tilt_deg=7)
    assert antenna.description.startswith("T8")
    assert antenna.gain_db(20, -7) == 0


def halved(text):
    return "\n".join(text.split("\n")[: text.count("\n") * 9 // 10])


ENTITY = '<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]><AntennaModel>&c;</AntennaModel>'
FAULTS = {
    "a.msi": (halved(made.msi()), "360 values are announced.*cut short"),
    "b.msi": (made.msi().replace("\n7 ", "\n7 x"), "line 13: 'x.*' is not a usable number"),
    "c.msi": (made.msi().replace("\n7 0.563", "\n7 -5"), "gain or attenuation"),
    "d.msi": ("NAME a", "no HORIZONTAL block"),
    "e.msi": (b"", "is empty"),
    "f.msi": (b"0 0\n" * 2**20 + b"0", "limit of 4 MB"),
    "a.ant": (halved(made.radio_mobile()), "has 720"),
    "b.ant": (made.radio_mobile().replace("-", ""), "no negative value"),
    "a.az": (halved(made.splat_az()), "whole circle"),
    "b.az": ("0\n0 0\n120 -3\n240 -3", "not decibels"),
    "a.adf": (halved(made.nsma()), "cut short"),
    "b.adf": (made.nsma().replace("PATCUT:,V", "PATCUT:,45"), "is not read"),
    "a.csv": ("0,1\n120,0.5\n240,0.5", "no headings"),
    "b.csv": ("angle,gain\n0,1\n120,0.5\n240,0.5", "does not say what"),
    "c.csv": ("azimuth,loss\n0,0\n120,0,5\n240,0,5", "decimal commas"),
    "d.csv": ("azimuth,loss\n0,0\n120,5\n240,5\n0,1\n120,6", "more than once"),
    "e.csv": (halved(made.columns()), "whole circle"),
    "f.csv": ("azimuth,elevation,gain_db\n0,0,0\n0,5,-1", "its own values"),
    "g.csv": ("azimuth,Gain (dB)\n0,0\n120,12\n240,25", "does not say what"),
    "h.csv": ("azimuth,attenuation\n0,1\n120,0.5\n240,0.1", "does not say what"),
    "i.csv": ("azimuth,loss (%)\n0,0\n120,50\n240,90", "does not say what"),
    "a.txt": ("Dear customer,", "not in a known antenna format"),
    "a.pafx": (FILES[".pafx"][:-30], "not a complete zip"),
    "b.pafx": (made.zipped({"antenna.paf": ENTITY}), "entities"),
    "c.pafx": (made.zipped({"antenna.paf": b" " * (8 * 2**20 + 1)}), "8 MiB a member"),
    "d.pafx": (made.zipped({"antenna.paf": made.paf()}), "4.pap.*not in the archive"),
    "e.pafx": (made.zipped({"antenna.paf": made.paf()}, zipfile.ZIP_BZIP2), "deflate"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_names_the_station_the_file_and_the_cause(tmp_path, name):
    content, cause = FAULTS[name]
    with pytest.raises(InputError, match=f"job.toml, line 9: 'Site': .*{name}.*{cause}"):
        mounted(written(tmp_path, name, content))


@pytest.mark.parametrize("name", ["absent.msi", "nul\0.msi", "x" * 5000 + ".msi"], ids=len)
def test_a_missing_file(tmp_path, name):
    with pytest.raises(InputError, match="no such antenna file"):
        mounted(tmp_path / name)


@pytest.mark.parametrize(
    ("module", "limit", "value"), [(files, "MAX_PATTERNS", 9), (pafx, "MAX_UNPACKED_BYTES", 20_000)]
)
def test_one_member_named_many_times_counts_each_time(tmp_path, monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    content = made.zipped({"antenna.paf": made.paf([4] * 10), "4.pap": made.pap()})
    with pytest.raises(InputError, match="the limit"):
        mounted(written(tmp_path, "a.pafx", content))


PIECES = st.binary(max_size=6) | st.sampled_from(
    [b"\n", b",", b";", b"-", b" ", b"\t", b"1e999", b"nan", b"1e-320", b"0", b"999", b'"', b"\x1c"]
)


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, 200) | st.integers(0, len(content)))
        lost = draw(st.sampled_from([0, 1, 3, 40, len(content)]))
        content = content[:start] + draw(PIECES) + content[start + lost :]
    return content


def assert_result_or_clear_error(path):
    files._parse.cache_clear()  # examples follow each other faster than the clock ticks
    with contextlib.suppress(InputError):
        gains_db = mounted(path, tilt_deg=2).gain_db(*everywhere())
        assert ((gains_db <= 0) & (gains_db >= -300)).all()


@pytest.mark.parametrize("suffix", FILES)
@given(data=st.data())
def test_any_bytes_give_a_result_or_a_clear_error(tmp_path, suffix, data):
    content = data.draw(damaged(FILES[suffix]) | st.binary(max_size=200))
    assert_result_or_clear_error(written(tmp_path, f"a{suffix}", content))


@given(data=st.data(), name=st.sampled_from(["antenna.paf", "4.pap"]))
def test_any_bytes_inside_an_archive(tmp_path, data, name):
    members = {"antenna.paf": made.paf().encode(), "4.pap": made.pap().encode()}
    members[name] = data.draw(damaged(members[name]))
    assert_result_or_clear_error(written(tmp_path, "a.pafx", made.zipped(members)))


@pytest.mark.parametrize(
    "header",
    [
        "NAME Антенна\nGAIN 14,15 дБи\nFREQUENCY 600\nPOLARIZATION V",
        "NAME Антенна\nGAIN_DBI 14.15\nFREQUENCY 500 MHz - 700 MHz\nPOLARISATION V",
        "NAME Антенна\nGAIN 12\nFREQUENCY 600\nPOLARIZATION V\nHORIZONTAL BEAMWIDTH 60",
    ],
)
def test_vendors_spellings_of_an_msi_header(tmp_path, header):
    found = read_antenna(written(tmp_path, "a.msi", made.msi(header).encode("cp1251"))).summary
    keys = "name", "gain_dbd", "frequency_mhz", "polarization"
    assert [found[key] for key in keys] == ["Антенна", approx(12), 600, "vertical"]


def test_gains_that_stand_for_attenuations_draw_a_warning(tmp_path):
    rows = "".join(f"{a} {30 - min(abs(made.signed(a)), 30)}\n" for a in made.ANGLES)
    path = written(tmp_path, "a.msi", f"HORIZONTAL 360\n{rows}VERTICAL 360\n{rows}")
    assert [each.code for each in mounted(str(path)).warnings] == ["beam_far_from_level"]
