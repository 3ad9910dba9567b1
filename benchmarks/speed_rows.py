"""All that users call, each on a small input and on one ten times as large.

The inputs are drawn from a seed, so another seed gives jobs that nobody has tuned to.
"""

import json
import math
import random
import tempfile
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

Keys = dict[str, Any]
Work = Callable[[], object]
_KM_PER_DEG = 111.2, 72.2  # northward and eastward, in Bohemia
_SMALL_RADIUS_KM = 10.0
_FM = {"service.system": "fm", "service.threshold_dbuvm": None, "area.resolution_m": 250}
_TV = _FM | {"service.system": "dvb-t2"}
_HF = {"propagation.model": "sky-wave", "area.resolution_m": 10_000}
_HF |= {"terrain.path": None, "terrain.missing": None}


class Inputs:
    """Writes the files of one call. `size` is 1 or 10."""

    def __init__(self, data: Path, scratch: Path, seed: str, size: int) -> None:
        self.data, self.size, self.draw = data, size, random.Random(seed).uniform
        self.folder = Path(tempfile.mkdtemp(dir=scratch))
        self.out = self.folder / "out"
        self.centre = self.draw(49.2, 49.8), self.draw(13.0, 14.0)
        self.radius_km = _SMALL_RADIUS_KM * math.sqrt(size)

    def place(self, within_km: float) -> Keys:
        north, east = (self.draw(-within_km, within_km) / km for km in _KM_PER_DEG)
        return {"lat": round(self.centre[0] + north, 5), "lon": round(self.centre[1] + east, 5)}

    def table(self, name: str, rows: list[Keys]) -> Path:
        lines = [",".join(map(str, row)) for row in (rows[0], *(row.values() for row in rows))]
        (path := self.folder / name).write_text("\n".join(lines))
        return path

    def register(self, count: int, **keys: Any) -> Path:
        """One station to 400 km², and the first in the middle."""
        usual = {"height_m": 45, "frequency_mhz": 706, "erp_w": 200, "polarization": "vertical"}
        within_km = min(10.0 * math.sqrt(count), 60.0)
        rows = [{"name": f"S{i}"} | self.place(within_km * (i > 0)) for i in range(count)]
        return self.table("stations.csv", [row | usual | keys for row in rows])

    def scenario(self, keys: Keys, count: int = 1, **station: Any) -> Path:
        usual = {
            "terrain.path": str(self.data / "terrain" / "bohemia_3x3"),
            "terrain.missing": "skip",
            "area.radius_km": self.radius_km if count == 1 else _SMALL_RADIUS_KM,
            "area.resolution_m": 80,
            "service.threshold_dbuvm": 52,
            "stations.path": self.register(count, **station).name,
            "report.write": False,
        }
        lines = [f"{k} = {json.dumps(v)}" for k, v in (usual | keys).items() if v is not None]
        (path := self.folder / "scenario.toml").write_text("\n".join(lines))
        return path

    def network(self, keys: Keys, **station: Any) -> Path:
        """4 or 12 stations, which have 12 or 132 pairs."""
        return self.scenario(keys, 4 if self.size == 1 else 12, **station)

    def measurements(self) -> Path:
        rows = [self.place(15) | {"field_dbuvm": self.draw(30, 80)} for _ in range(self.size * 500)]
        return self.table("drive.csv", rows)

    def finished(self, name: str = "map", *options: str) -> Path:
        command("run", self.scenario({}), "--out", self.folder / name, *options)()
        return self.folder / name

    @property
    def people(self) -> Keys:
        density = self.data / "population" / "cze_pd_2020_1km_UNadj.tif"
        return {"population.path": str(density), "population.kind": "density"}


class Row(NamedTuple):
    name: str
    small_input: str
    prepare: Callable[[Inputs], Work]  # not timed; what it returns is
    most_growth: float = 12.0


def command(*words: object) -> Work:
    """In this process. A command calls the public function of its name, so both are timed."""
    from radioshed.cli import run_command

    def work() -> None:
        with redirect_stdout(StringIO()), redirect_stderr(errors := StringIO()):
            status = run_command(list(map(str, words)))
        if status:
            raise RuntimeError(errors.getvalue())

    return work


def _on(name: str, scenario: Path, *options: object) -> Work:
    return command(name, scenario, "--workers", 1, *options)


def _map(keys: Keys, inputs: Inputs, **station: Any) -> Work:
    import radioshed

    return partial(radioshed.run, inputs.scenario(keys, **station), workers=1)


def _written(keys: Keys, inputs: Inputs) -> Work:
    return _on("run", inputs.scenario(keys), "--out", inputs.out)


def _in_clutter(inputs: Inputs) -> Work:
    inputs.centre = inputs.draw(55.45, 55.55), inputs.draw(-3.1, -2.9)
    cover = inputs.data / "landcover" / "osm_2021" / "scottish_borders_50m.tif"
    terrain = inputs.data / "terrain" / "scottish_borders_1x2"
    keys = {"land_cover.path": str(cover), "land_cover.scheme": "worldcover"}
    return _map(keys | {"terrain.path": str(terrain)}, inputs)


def _on_a_coast(model: str, frequency_mhz: float, inputs: Inputs) -> Work:
    inputs.centre = inputs.draw(54.53, 54.56), inputs.draw(13.55, 13.63)
    terrain = inputs.data / "terrain" / "baltic_coast_2x3"
    keys = {"terrain.path": str(terrain), "propagation.model": model}
    return _map(keys, inputs, frequency_mhz=frequency_mhz)


def _maps() -> Iterator[Row]:
    """`radioshed.run` in memory."""
    physical = {"propagation.model": "physical"}
    models = "p1812", "p452", "p1546", "itm", "hata", "free-space", "fcc", "physical"
    methods = "knife-edge", "deygout", "epstein-peterson", "rounded", "fock"
    options = {model: {"propagation.model": model} for model in models}
    options |= {method: physical | {"propagation.diffraction": method} for method in methods}
    options |= {
        "reflection": physical | {"propagation.reflection": True},
        "duct": physical | {"propagation.duct_thickness_m": 80, "propagation.delta_n": 300},
        "refined": {"propagation.precision": "refined"},
        "time-1-percent": {"propagation.time_percent": 1},
        "low-receiver": {"receiver.height_m": 1.5, "receiver.building": "traditional"},
        "aircraft": {"receiver.height_amsl_m": 2500},
    }
    for name, keys in options.items():
        yield Row(f"map {name}", "10 km", partial(_map, keys))
    exact = partial(_map, {"propagation.precision": "exact"})
    yield Row("map exact", "10 km", exact, 1.2 * 10**1.5)  # its profiles grow too
    weather = physical | {"atmosphere.rain_rate_mm_per_h": 30, "atmosphere.fog_g_per_m3": 0.2}
    weather |= {"propagation.fading": "rayleigh", "propagation.fading_exceeded_percent": 99}
    yield Row("map rain-fog-fading", "10 km", partial(_map, weather, frequency_mhz=18_000))
    yield Row("map land-cover", "10 km", _in_clutter)
    yield Row("map coast", "10 km", partial(_on_a_coast, "p1812", 706))
    yield Row("map ground-wave", "10 km", partial(_on_a_coast, "ground-wave", 1))
    yield Row(
        "map sky-wave",
        "1,000 km",
        lambda i: _map(_HF | {"area.radius_km": 100 * i.radius_km}, i, frequency_mhz=9),
    )
    yield Row("map people", "10 km", lambda i: _map(i.people, i))


def _runs() -> Iterator[Row]:
    yield Row("run files", "10 km", partial(_written, {}))
    yield Row("run report", "10 km", partial(_written, {"report.write": True}))
    yield Row("run contour", "10 km", partial(_written, {"outputs.layers": ["licence_contour"]}))
    coarse, lte = {"area.resolution_m": 250}, _TV | {"service.system": "lte"}
    yield Row(
        "run stations",
        "3 stations",
        lambda i: _on("run", i.scenario(coarse, 3 * i.size), "--out", i.out),
    )
    for name, keys, station in (
        ("interference", _TV, {}),
        ("sfn", _TV, {"sfn": "A"}),
        ("lte", lte, {"frequency_mhz": 806}),
    ):
        yield Row(
            f"run {name}",
            "12 pairs",
            lambda i, k=keys, s=station: _on("run", i.network(k, **s), "--out", i.out),
        )


def _border(inputs: Inputs) -> Work:
    inputs.centre = inputs.draw(49.3, 49.4), inputs.draw(13.1, 13.2)
    keys = {"compat.border": str(inputs.data / "boundaries" / "czech_republic.json")}
    scenario = inputs.scenario(keys | {"compat.border_trigger_dbuvm": 45}, 2 * inputs.size)
    return _on("border", scenario)


def _optimize(inputs: Inputs) -> Work:
    keys = {"optimize.goal": "population", "optimize.max_new_sites": 3, "area.resolution_m": 200}
    keys |= {"optimize.candidate_count": 10 * inputs.size, "optimize.heights_m": [30]}
    keys |= {"optimize.new_station.frequency_mhz": 706, "optimize.new_station.erp_w": 50}
    lat, lon = inputs.centre
    keys |= {"area.radius_km": 10, "area.bounds": [lon - 0.3, lat - 0.2, lon + 0.3, lat + 0.2]}
    return _on("optimize", inputs.scenario(keys | inputs.people), "--out", inputs.out)


def _export(name: str, inputs: Inputs) -> Work:
    return command("export", inputs.finished(), "--format", name)


def _measured(name: str, out: str, inputs: Inputs) -> Work:
    return _on(name, inputs.scenario({}), inputs.measurements(), "--out", inputs.folder / out)


def _link(inputs: Inputs) -> Work:
    to = f"{inputs.centre[0] - 0.09 * inputs.size},{inputs.centre[1]}"
    scenario = inputs.scenario({})
    return command("link", scenario, "--to", to, "--plot", inputs.folder / "path.png")


def _profile(inputs: Inputs) -> Keys:
    count = 200 * inputs.size
    heights_m = [300 + 80 * math.sin(i / 17) + inputs.draw(0, 9) for i in range(count)]
    return {"distance_km": [0.05 * i for i in range(count)], "height_m": heights_m}


def _path_loss(inputs: Inputs) -> Work:
    import radioshed

    profile = radioshed.Profile(**_profile(inputs))
    ends = {"frequency_mhz": 706, "tx_height_m": 45, "rx_height_m": 10}
    return lambda: [radioshed.path_loss("p1812", profile, **ends) for _ in range(100)]


def _loss(inputs: Inputs) -> Work:
    ends = {"frequency_mhz": 706, "tx_height_m": 45, "rx_height_m": 10}
    (path := inputs.folder / "paths.jsonl").write_text(
        50 * f"{json.dumps(ends | _profile(inputs))}\n"
    )
    return command("loss", "p1812", path)


def _antenna(inputs: Inputs) -> Work:
    angles = [i / inputs.size for i in range(360 * inputs.size)]
    cut = [f"{angle:g} {25 * math.sin(math.radians(angle / 2)) ** 2:.2f}" for angle in angles]
    lines = ["NAME made", "GAIN 10 dBi", f"HORIZONTAL {len(cut)}", *cut, f"VERTICAL {len(cut)}"]
    (path := inputs.folder / "made.msi").write_text("\n".join(lines + cut))
    return command("antenna", path)


def _in_python(inputs: Inputs) -> Work:
    import radioshed

    result = _map({}, inputs)()

    def work() -> None:
        result.save(inputs.out)
        stored = radioshed.Result.open(inputs.out)
        stored.array("field_strength"), stored.geodataframe("service_area")
        stored.to_xarray().load()

    return work


def _planner(inputs: Inputs) -> Work:
    """The map after an edit, which is what `serve` computes. `planner.py` times the browser."""
    from radioshed import Scenario
    from radioshed.studies.coverage.live.maps import LiveMaps

    maps, path = LiveMaps(), inputs.scenario({})
    maps.map_of(Scenario.from_file(path))
    return partial(maps.map_of, Scenario.from_file(path, {"receiver.height_m": 12}))


def _others() -> Iterator[Row]:
    fm, new = {"frequency_mhz": 98.3}, ("--new", "S0")
    auto = {"area.radius_km": "auto"}
    yield Row("check", "50 stations", lambda i: command("check", i.scenario(_TV, 50 * i.size)))
    yield Row("check auto", "3 stations", lambda i: command("check", i.scenario(auto, 3 * i.size)))
    yield Row("compat", "12 pairs", lambda i: _on("compat", i.network(_FM, **fm), *new))
    yield Row("channels", "12 pairs", lambda i: _on("channels", i.network(_FM, **fm), *new))
    yield Row("delays", "12 pairs", lambda i: _on("delays", i.network(_TV, sfn="A")))
    yield Row("border", "2 stations", _border)
    yield Row("optimize", "10 candidates", _optimize)
    for name in ("kmz", "geojson", "shapefile", "geoparquet"):
        yield Row(f"export {name}", "10 km", partial(_export, name))
    higher = "b", "--set", "receiver.height_m=14"
    yield Row(
        "diff",
        "10 km",
        lambda i: command("diff", i.finished(), i.finished(*higher), "--out", i.out),
    )
    yield Row("Result", "10 km", _in_python)
    yield Row("points", "500 points", partial(_measured, "points", "points.csv"))
    yield Row("calibrate", "500 points", partial(_measured, "calibrate", "fit.toml"))
    yield Row("link", "10 km long", _link)
    yield Row("path_loss", "100 of 200 points", _path_loss)
    yield Row("loss", "50 of 200 points", _loss)
    yield Row("stations", "2,000 rows", lambda i: command("stations", i.register(2000 * i.size)))
    yield Row("antenna", "360 angles", _antenna)
    yield Row("serve", "10 km", _planner)


ROWS = (*_maps(), *_runs(), *_others())
