import contextlib
import gzip
import json
import runpy

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from command_line import radioshed_cli
from made_jobs import CHECKOUT
from radioshed import InputError, Profile, path_loss
from radioshed.models.cases.files import solve_file
from shared_data import shared, vectors

SG3 = """A hill
Tx LAT:,50.5
Tx LON:,14
Rx LAT:,50.55
Rx LON:,14
First Point TX or RX:,T
Tot. Path Length(km):,5.5
Tx site name:,Ještěd
Average annual values dN (N-units/km):,60
Distance from first point,Gnd hgt a.m.s.l.,Coverage Code,Ground cover height,Radio Met Code
[km],[m],,[m],
{Begin of Profile}
Number of Points:,6
0,300,2,0,4
1,280.5,2,0,4
2,390,4,15,4
3,250,2,,4
4,240,2,0,4
5.5,230,3,10,4
{End of Profile}
{Begin of Measurements}
600,40,,12,2,,,,,,,,20,,10,,,
{End of Measurements}
"""
HILL = {
    "distance_km": [0, 1, 2, 3, 4, 5.5],
    "height_m": [300, 280.5, 390, 250, 240, 230],
    "clutter_m": [0, 0, 15, 0, 0, 10],
}
RADIO = {"frequency_mhz": 600, "tx_height_m": 40, "rx_height_m": 12, "polarization": "vertical"}
MOBILE = {"rx_height_m": 1.5, "time_percent": 50}
CASE = json.dumps({"id": "hill", **HILL, **RADIO})


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "cases").write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / "cases")

    return save


@pytest.mark.parametrize(
    ("model", "name", "count"),
    [
        ("p1812", "reference/sg3_format_samples/b2iseac.csv", 3),
        ("p1812", "reference/sg3_format_samples/rburg_urban_with_clutter_vertical.csv", 6),
        ("p1812", "data/measurements/itu_sg3_format/rburg.csv", 3),
        ("p1546", "reference/sg3_format_samples/misc_annex5_para1.1.csv", 3),
    ],
)
def test_the_itus_files_give_the_values_that_they_hold(model, name, count):
    done = radioshed_cli("loss", model, shared(name))
    results = [json.loads(line) for line in done.out.splitlines()]
    assert len(results) == count
    for result in results:
        for key in ("basic_loss_db", "field_strength_dbuvm"):
            assert result[key] == approx(result[f"file_{key}"], abs=1e-6)
    assert ("terminals are swapped" in done.err) == ("misc" in name)


def test_a_file_of_p1812_gives_the_vectors_of_p1546_on_the_same_path():
    expected = [r["expected"] for r in vectors("p1546") if r["id"][:-1] == "b2iseac_"]
    results = solve_file("p1546", str(shared("reference/sg3_format_samples/b2iseac.csv")))
    assert [r["basic_loss_db"] for r in results] == approx([e["basic_loss_db"] for e in expected])


@pytest.mark.parametrize("model", ["p1812", "p452"])
@pytest.mark.parametrize(
    "content",
    [
        SG3,
        SG3.replace("\n", ",,\r\n").encode("cp1250"),
        SG3.replace(",", ";").replace(".", ",").encode("utf-16"),
        gzip.compress(SG3.replace(",", "\t").encode("utf-8-sig")),
    ],
    ids=["plain", "padded in a code page", "decimal commas", "tabs in gzip"],
)
def test_a_file_is_the_path_that_it_spells_out(model, content, saved):
    place = {"tx_lat": 50.5, "tx_lon": 14, "rx_lat": 50.55, "rx_lon": 14}
    expected = path_loss(
        model, Profile(**HILL), **RADIO, **place, erp_kw=0.1, delta_n=60, time_percent=10
    )
    (result,) = solve_file(model, saved(content))
    assert result["field_strength_dbuvm"] == approx(expected.field_strength_dbuvm, abs=1e-9)


def test_hata_takes_the_surroundings_from_the_coverage_code(saved):
    (result,) = solve_file("hata", saved(SG3.replace("5.5,230,3,10", "5.5,230,2,0")), MOBILE)
    expected = path_loss("hata", Profile.flat(5.5), **RADIO | MOBILE, rx_environment="rural")
    assert result["basic_loss_db"] == approx(expected.basic_loss_db)


def test_itm_gets_even_steps_and_says_so(saved):
    (result,) = solve_file("itm", saved(SG3.replace("\n5.5,230", "\n6,230")))
    even = Profile(range(7), [300, 280.5, 390, 250, 240, 235, 230])
    expected = path_loss("itm", even, **RADIO, time_percent=10)
    assert result["basic_loss_db"] == approx(expected.basic_loss_db)
    assert any("interpolated every 1 km" in line for line in result["assumptions"])
    assert "The header says 5.5 km" in result["cautions"][0]


@pytest.mark.parametrize("content", [SG3, CASE], ids=["sg3", "json"])
def test_set_adds_and_replaces_conditions(content, saved):
    changes = "--set", "time_percent=50", "--set", "frequency_mhz=1000", "--set", "erp_kw=10"
    result = radioshed_cli("loss", "free-space", saved(content), *changes).json
    assert result["basic_loss_db"] == approx(107.26, abs=0.01)  # 5.5 km at 1 GHz
    assert result["field_strength_dbuvm"] == approx(102.11, abs=0.01)
    assert "unknown key 'n0'" in (
        radioshed_cli("loss", "free-space", saved(CASE), "--set", "n0=300", status=2).err
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2,390,4,15,4\n", "", "line 13: 6 points are announced, but 5"),
        ("280.5", "280,5", "line 15: it has over 5 values"),
        ("280.5", "high", "line 15: height_m = 'high' is not a number"),
        ("280.5", "", "line 15: height_m is blank"),
        ("280.5", '"1,280"', "line 15: height_m = '1,280' is not a number"),
        ("\n3,250", "\n1.5,250", "profile: distance_km must start at 0 and rise"),
        ("[km]", "[m]", "line 11: column 1 is headed"),
        ("RX:,T", "RX:,", "no end is named"),
        ("{End of Measurements}", "", "Check that the file is whole"),
        (",12,2,", ",12,3,", "line 22: the polarisation is 3"),
        ("600,40", "600,", "line 22: tx_height_m is missing"),
    ],
)
def test_a_fault_in_a_profile_file_is_placed(old, new, message, saved):
    with pytest.raises(InputError, match=message):
        solve_file("p1812", saved(SG3.replace(old, new)))


def test_a_condition_without_effect_is_warned_of(saved):
    words = "loss", "p1812", saved(CASE), "--set", "location_sigma_db=8"
    assert "given the other conditions: location_sigma_db" in radioshed_cli(*words).err
    assert "Without effect" not in radioshed_cli(*words, "--set", "location_percent=95").err


@pytest.mark.parametrize(
    ("model", "case"),
    [
        ("p1546", {"segment_km": [50], "segment_type": ["land"], "effective_height_m": 100}),
        (
            "p368",
            {"segment_km": [5], "segment_permittivity": [9], "segment_conductivity_s_per_m": [1]},
        ),
    ],
)
def test_so_it_is_in_a_case_of_a_methods_own_inputs(model, case, saved):
    case = case | RADIO | {"frequency_mhz": 30, "rx_environment": "rural", "rx_clutter_m": 20}
    (result,) = solve_file(model, saved(json.dumps(case)))
    assert "given the other conditions: rx_clutter_m" in result["cautions"][-1]
    assert not any(line.startswith("ground =") for line in result["assumptions"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "itm"}, "unknown key 'model'"),
        ({"profile": HILL}, "unknown key 'profile'"),
        ({"tx_height_m": True}, "tx_height_m = True, but it must be a number"),
        ({"step_m": 100}, "distance_km and step_m each"),
        ({"distance_km": None, "step_m": "100"}, "step_m = '100'"),
    ],
)
def test_a_fault_in_a_case_is_placed(change, message, saved):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        solve_file("p1812", saved(CASE + "\n" + json.dumps(HILL | RADIO | change)))


def test_what_is_not_finite_is_printed_as_null(saved):
    assert radioshed_cli("loss", "p1812", saved(CASE.replace('"hill"', "NaN"))).json["id"] is None


def test_the_real_ionosphere_needs_to_know_where_the_path_lies(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda _: True)
    real = {"date": "2024-03-20", "hour_utc": 12, "sunspot_number": 100, "frequency_mhz": 9}
    with pytest.raises(InputError, match="Add tx_lon, rx_lat, rx_lon"):
        path_loss("sky-wave", Profile.flat(900), **RADIO | real, tx_lat=50)


@given(
    sound=st.sampled_from([b"", SG3.encode(), CASE.encode(), gzip.compress(SG3.encode(), mtime=0)]),
    damage=st.lists(
        st.tuples(
            st.integers(0, 600),
            st.integers(0, 6),
            st.binary(max_size=40) | st.text('0123456789-e.,;"\n{}[]', max_size=4).map(str.encode),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_any_bytes_give_valid_json_or_an_input_error(sound, damage, saved):
    content = bytearray(sound)
    for start, length, new in damage:
        start %= len(content) + 1
        content[start : start + length] = new
    with contextlib.suppress(InputError):
        results = solve_file("p1812", saved(bytes(content)))
        assert json.loads(json.dumps(results, allow_nan=False)) == results
        assert all(result["basic_loss_db"] > 0 for result in results)


@pytest.mark.parametrize(("error_db", "status"), [(0.0, 0), (0.01, 1)])
def test_conformance_fails_past_a_tolerance(error_db, status, tmp_path, capsys):
    record = vectors("p2109")[0]
    record["expected"]["entry_loss_db"] += error_db
    folder = tmp_path / "reference" / "p2109"
    folder.mkdir(parents=True)
    (folder / "one.jsonl").write_text(json.dumps(record))
    main = runpy.run_path(str(CHECKOUT / "benchmarks" / "conformance.py"))["main"]
    assert main([str(tmp_path), "--only", "p2109"]) == status
    assert "| `p2109` | ITU-R P.2109-2 | 80 MHz to 100 GHz | 1 |" in capsys.readouterr().out
