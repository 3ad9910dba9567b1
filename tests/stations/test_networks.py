"""Systems, roles, several registers and sites with several sectors."""

import pytest

from radioshed import InputError, Scenario, read_stations
from radioshed.job.job import Job

HEAD = "name;lat;lon;frequency_mhz;height_m;"
SITE = {"name": "A", "lat": 49.2, "lon": 12.6, "height_m": 30, "frequency_mhz": 806}
SECTOR = {"type": "sector", "horizontal_beamwidth_deg": 65}
BEAM = {"defaults": {"horizontal_beamwidth_deg": 65}}


def register(folder, headers, *rows, name="r.csv"):
    lines = [f"{chr(65 + at)};49.{at + 1};12.6;806;30;{row}" for at, row in enumerate(rows)]
    (folder / name).write_text("\n".join([HEAD + headers, *lines]), encoding="utf-8")
    return folder / name


def values(path, key, **settings):
    return [station.get(key) for station in read_stations(path, **settings).stations]


def test_systems_are_read_in_their_usual_spellings(tmp_path):
    spelt = {
        **{"DVB-T2": "dvb-t2", "dvb t": "dvb-t", "T-DAB": "dab", "DAB+": "dab", "4G": "lte"},
        **{"LTE 800": "lte", "5G NR": "nr", "NR n78": "nr", "FM": "fm", "": None},
    }
    path = register(tmp_path, "erp_w;Technology", *(f"1;{text}" for text in spelt))
    assert values(path, "system") == list(spelt.values())
    assert values(path, "system", defaults={"system": "AM"})[-1] == "am"
    assert (
        Scenario(transmitters=[SITE | {"erp_w": 1, "system": "4G"}]).transmitters[0].system == "lte"
    )


def test_an_unknown_system_is_refused_but_another_kind_of_column_is_not_read(tmp_path):
    with pytest.raises(InputError, match=r"row 3: system = 'DVB-X' is not known. Choose from am,"):
        read_stations(register(tmp_path, "erp_w;System", "1;DVB-T", "1;DVB-X"))
    other = read_stations(register(tmp_path, "erp_w;System", "1;North grid", "1;7"))
    assert other.unused_columns == ["System"]


def test_a_system_without_numbers_is_refused_only_where_systems_are_judged(tmp_path):
    stations = {"path": register(tmp_path, "erp_w;System", "1;LTE", "1;GSM 900")}
    assert len(Job(Scenario(stations=stations, service={"threshold_dbuvm": 50})).transmitters) == 2
    with pytest.raises(InputError, match="row 3: system = 'GSM 900' has no planning numbers"):
        Job(Scenario(stations=stations, service={"system": "lte"}))


def test_wanted_rows_are_mapped_and_the_others_interfere(tmp_path):
    path = register(tmp_path, "erp_w;Owner", "1;us", "1;them", "1;US")
    assert values(path, "role", wanted={"Owner": "us"}) == ["wanted", "interferer", "wanted"]
    with pytest.raises(InputError, match=r"no row has Owner = 'thm'. Did you mean 'them'"):
        read_stations(path, wanted={"Owner": "thm"})


def test_rows_that_the_filter_drops_stay_available(tmp_path):
    path = register(tmp_path, "erp_w;Owner", "1;us", "2;them", "broken;them", "4;closed")
    table = {"path": path, "filter": {"Owner": "us"}, "exclude": {"Owner": "closed"}}
    job = Job(Scenario(stations=table))
    assert [(t.name, t.erp_kw, t.role) for t in job.filtered_out] == [("B", 0.002, "interferer")]


def test_several_registers_and_their_overrides(tmp_path):
    register(tmp_path, "erp_w", "1", "2", name="tv.csv")
    register(tmp_path, "erp_w", "3", name="lte.csv")
    file = tmp_path / "s.toml"
    file.write_text('[[stations]]\npath = "tv.csv"\n[[stations]]\npath = "lte.csv"\n')
    job = Job(Scenario.from_file(file, {"stations.1.defaults.system": "lte"}))
    found = [(each.name, each.transmitter.system) for each in job.transmitters]
    assert found == [("A (tv.csv)", None), ("B", None), ("A (lte.csv)", "lte")]
    assert len(Job(Scenario.from_file(file, {"stations.filter.name": "A"})).transmitters) == 2
    file.write_text('[[stations]]\npath = "tv.csv"\n[[stations]]\npath = "lte.csv"\nfiltr = 1\n')
    with pytest.raises(
        InputError, match=r"^\S+ line 5: unknown key 'filtr'. Did you mean 'filter'\?$"
    ):
        Scenario.from_file(file)


@pytest.mark.parametrize("mark", ["/", ";", ",", ", ", " ", " | "])
def test_lists_in_cells_are_sectors(tmp_path, mark):
    azimuths, tilts, watts = (
        f'"{mark.join(each.split())}"' for each in ("30 150 270", "2 4 6", "100 200 300")
    )
    rows = f"{azimuths};{tilts};{watts}", f'"{mark.join(["0", "180"])}";3;500', "90;1;10"
    path = register(tmp_path, "Azimuth;Tilt;ERP (W)", *rows)
    stations = read_stations(path, **BEAM).stations
    assert [(s["name"], s["azimuth_deg"], s["tilt_deg"], s["erp_kw"]) for s in stations] == [
        ("A sector 1", 30, 2, 0.1),
        ("A sector 2", 150, 4, 0.2),
        ("A sector 3", 270, 6, 0.3),
        ("B sector 1", 0, 3, 0.5),
        ("B sector 2", 180, 3, 0.5),
        ("C", 90, 1, 0.01),
    ]


def test_a_decimal_comma_is_not_a_list_and_lists_must_match(tmp_path):
    path = register(tmp_path, "Azimuth;Tilt;ERP", "45,5;2,5;1 W", "0/180;2,5/3;20/40 W")
    assert values(path, "azimuth_deg", **BEAM) == [45.5, 0, 180]
    assert values(path, "tilt_deg", **BEAM) == [2.5, 2.5, 3]
    assert values(path, "erp_kw", **BEAM) == [0.001, 0.02, 0.04]
    with pytest.raises(InputError, match="row 2: lists 3 azimuths, but 2 values of 'Tilt'"):
        read_stations(register(tmp_path, "Azimuth;Tilt;erp_w", "0/120/240;2/4;1"), **BEAM)


def test_thousands_are_not_two_sectors(tmp_path):
    path = register(tmp_path, "Azimuths;ERP (W)", "0/180;1 250.5", "0 180;1 250", "0/180;100 000")
    assert values(path, "erp_kw", **BEAM) == [1.2505] * 2 + [1.25] * 2 + [100] * 2


def test_lettered_columns_are_sectors(tmp_path):
    path = register(tmp_path, "Azimuth A;Azimuth B;erp_w", "10;190;1")
    assert values(path, "azimuth_deg", **BEAM) == [10, 190]


def test_numbered_columns_are_sectors(tmp_path):
    headers = "Azimuth 1;Azimuth 2;Azimuth 3;Sector 1 ERP (W);Sector 2 ERP (W);Sector 3 ERP (W)"
    read = read_stations(register(tmp_path, headers, "0;120;240;1;2;3", "60;;300;4;;5"), **BEAM)
    assert [(s["name"], s["azimuth_deg"], s["erp_kw"]) for s in read.stations] == [
        ("A sector 1", 0, 0.001),
        ("A sector 2", 120, 0.002),
        ("A sector 3", 240, 0.003),
        ("B sector 1", 60, 0.004),
        ("B sector 3", 300, 0.005),
    ]
    assert not read.unused_columns


def test_a_transmitter_with_a_list_of_azimuths():
    site = SITE | {"azimuth_deg": [0, 120], "erp_w": [1, 2], "tilt_deg": 4, "antenna": SECTOR}
    scenario = Scenario(transmitters=[site, SITE | {"name": "B", "erp_w": 3}])
    assert [(t.name, t.azimuth_deg, t.erp_w, t.tilt_deg) for t in scenario.transmitters] == [
        ("A sector 1", 0, 1, 4),
        ("A sector 2", 120, 2, 4),
        ("B", 0, 3, 0),
    ]
    assert scenario.origin("transmitters", 2) == "scenario, transmitters.1"
    with pytest.raises(InputError, match="2 sectors, but tilt_deg lists 3"):
        Scenario(transmitters=[site | {"tilt_deg": [1, 2, 3]}])


def test_too_many_stations_are_refused_unless_filtered(tmp_path, monkeypatch):
    monkeypatch.setattr("radioshed.stations.registers.reading.MOST_STATIONS", 2)
    path = register(tmp_path, "erp_w", "1", "2", "3", "4")
    for settings in ({}, {"exclude": {"name": "A"}}):
        with pytest.raises(InputError, match="over the limit of 2"):
            read_stations(path, **settings)
    assert values(path, "name", filter={"erp_w": [1, 4]}) == ["A", "D"]
