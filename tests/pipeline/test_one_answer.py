"""At a pixel's centre, every command gives what the exact map has there."""

import csv

import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import radioshed
from made_jobs import CHECKOUT, scenario, station
from radioshed.geo.geodesy import unproject

SERVICES = [
    {"threshold_dbuvm": 50, "protection_ratio_db": 12},
    {"threshold_dbuvm": None, "system": "dvb-t2", "fft": "2K", "guard_interval": "1/32"},
]
COVER = {"path": CHECKOUT / "data_samples" / "made_land_cover.tif", "scheme": "worldcover"}
offsets_km = st.floats(-2.5, 2.5).map(lambda km: round(km, 2))
radios = st.fixed_dictionaries(
    {
        "east_km": offsets_km,
        "north_km": offsets_km,
        "erp_w": st.sampled_from([0.5, 5, 50]),
        "height_m": st.sampled_from([20, 60]),
        "frequency_mhz": st.sampled_from([602, 602, 610]),
        "radius_km": st.sampled_from([1.5, 3]),
        "polarization": st.sampled_from(["horizontal", "vertical"]),
    },
    optional={
        "sfn": st.just("Net"),
        "antenna": st.just({"attenuation_db": [0, 3, 12, 20, 25, 20, 12, 3]}),
        "role": st.sampled_from(["wanted", "wanted", "interferer"]),
    },
)


def some_pixels(result, count):
    """Where the map has a field: the layers there, and the latitude and longitude of the centre."""
    layers = result.to_xarray().stack(pixel=["y", "x"])
    known = np.flatnonzero(np.isfinite(layers.field_strength.values))
    chosen = layers.isel(pixel=np.random.default_rng(0).choice(known, count, replace=False))
    lon, lat = unproject(result.summary["grid"]["crs"], chosen.x.values, chosen.y.values)
    return chosen, lat, lon


def write_table(path, **columns):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return path


# S0 and S2 are one network, and some of the pixels of S2 lie beyond the radius of S0.
_SMALL = {"erp_w": 0.5, "height_m": 20, "frequency_mhz": 602, "radius_km": 1.5, "north_km": 0.0}
BEYOND_A_MEMBER = [
    _SMALL | {"east_km": km, "sfn": sfn} for km, sfn in [(0, "Net"), (0, None), (1.93, "Net")]
]


@settings(max_examples=12, phases=[Phase.explicit, Phase.generate])
@example(radios=BEYOND_A_MEMBER, service=SERVICES[1], has_cover=False)
@given(
    radios=st.lists(radios, min_size=3, max_size=5),
    service=st.sampled_from(SERVICES),
    has_cover=st.booleans(),
)
def test_link_points_and_compat_agree_with_the_map(tmp_path_factory, radios, service, has_cover):
    folder = tmp_path_factory.mktemp("one")
    radios[0]["role"] = "wanted"
    # Apart, so that no two fields are equal.
    stations = [
        station(f"S{i}", **each | {"east_km": each["east_km"] + 0.13 * i})
        for i, each in enumerate(radios)
    ]
    tables = {
        "service": service,
        "area": {"resolution_m": 200, "interference_radius_km": 20},
        "propagation": {"precision": "exact"},
        "report": {"write": False},
        "land_cover": COVER if has_cover else None,
    }
    job = scenario(*stations, **tables)
    mapped, lat, lon = some_pixels(radioshed.run(job), 40)
    servers = [f"S{id - 1}" for id in mapped.best_server.values]
    field_dbuvm, margin_db = mapped.field_strength.values, mapped.margin.values

    radioshed.points(job, write_table(folder / "p.csv", lat=lat, lon=lon), folder / "out.csv")
    with (folder / "out.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["best_server"] for row in rows] == servers
    for column, expected in (("field_strength_dbuvm", field_dbuvm), ("margin_db", margin_db)):
        assert [float(row[column]) for row in rows] == pytest.approx(expected, abs=0.02)
    is_clear = np.abs(margin_db) > 0.02
    served = np.array([int(row["served"]) for row in rows])
    assert (served == mapped.service_area.values)[is_clear].all()

    for i in range(2):
        path = radioshed.link(job, (lat[i], lon[i]))
        assert path["transmitter"]["name"] == servers[i]
        found = path["field_strength_dbuvm"], path["margin_db"]
        assert found == pytest.approx((field_dbuvm[i], margin_db[i]), abs=0.02)

    # A test point listens to its own station, so the map must have no better channel there.
    on_one_channel = scenario(*(each | {"frequency_mhz": 602} for each in stations), **tables)
    mapped, lat, lon = some_pixels(radioshed.run(on_one_channel), 40)
    servers = [f"S{id - 1}" for id in mapped.best_server.values]
    file = write_table(folder / "t.csv", station=servers, point=range(1, 41), lat=lat, lon=lon)
    compat = radioshed.Scenario(
        **on_one_channel.model_dump(exclude_unset=True) | {"compat": {"test_points": file}}
    )
    judged = radioshed.compat(compat, "S0", store=folder / "store")
    rows = [r for r in judged["test_points"] + judged["new_test_points"] if r["point"].isdigit()]
    assert len(rows) == 40
    for row in rows:
        at = mapped.isel(pixel=int(row["point"]) - 1)
        found = row["field_strength_dbuvm"], row["margin_db"]
        assert found == pytest.approx((float(at.field_strength), float(at.margin)), abs=0.02)
