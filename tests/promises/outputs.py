"""The names and types in what the commands print and write."""

import csv
import json
from pathlib import Path

import pyogrio
import rasterio

import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, in_free_space, scenario, station

SAMPLES, FIRST = CHECKOUT / "data_samples", Path(__file__).with_name("format_1")
DRIVE = SAMPLES / "made_drive_test.csv"
_MODELS = [
    *("free-space", "ground-wave", "hata", "itm", "p1546", "p1812", "p452", "physical", "sky-wave")
]
_LAYERS = [
    *("basic_loss", "effective_height", "fresnel_clearance", "licence_contour"),
    *("line_of_sight", "loss_causes", "received_power"),
]
_NAMED_BY_USERS = ("scenario", "input_hashes")
_TYPES = {bool: "boolean", int: "number", float: "number", str: "text"}


def outputs(folder):
    """Run every command, with `folder` for its files. Returns the items of each subject."""
    found = {}
    for subject, items in _subjects(folder):
        found.setdefault(subject, []).extend(items)
    return found


def _subjects(folder):
    for name, words in _commands(folder).items():
        yield from _of_json(f"{name} prints ", radioshed_cli(*words, "--json").json)
    for name in ("run", "diff", "compat", "channels", "points"):
        for file in (folder / name).glob("[!.]*"):
            yield f"{name} writes", [file.name]
            yield from of_file(f"{name} writes {file.name}", file)
    yield "run on two channels writes", [file.name for file in (folder / "other").iterdir()]
    for name, job in _jobs_with_further_layers().items():
        yield f"run with {name} has", list(radioshed.run(job).to_xarray().data_vars)


def _jobs_with_further_layers():
    area = {"radius_km": 2, "resolution_m": 500}
    receiver = {"bandwidth_mhz": 1, "snr_db": 10, "noise_figure_db": 5}
    return {
        "p1546": scenario(area=area, propagation={"model": "p1546"}),
        "itm": scenario(area=area, propagation={"model": "itm"}),
        "sky-wave": scenario(
            station(frequency_mhz=6), terrain=None, area=area, propagation={"model": "sky-wave"}
        ),
        "a receiver": in_free_space(
            area=area, service={"threshold_dbuvm": None, "receiver": receiver}
        ),
    }


def _commands(folder):
    job, drive_test = FIRST / "scenario.toml", FIRST / "drive_test.toml"
    run, other, store = folder / "run", folder / "other", ("--store", folder / "store")
    more = "--set", f"outputs.layers={_LAYERS}", "--set", "report.write=true"
    new, forms = ("--new", "New", *store), ("geojson", "kmz", "shapefile")
    hop, sky = (CHECKOUT / "configs" / f"{name}.toml" for name in ("microwave_link", "hf_sky_wave"))
    retuned, places = "transmitters.New.frequency_mhz=610", folder / "places.csv"
    places.write_text("lat,lon\n36.59,-84.25\n", encoding="utf-8")
    (folder / "points").mkdir()
    losses = {}
    for model in _MODELS:
        mhz = {"ground-wave": 1, "sky-wave": 6}.get(model, 600)
        path = {"frequency_mhz": mhz, "tx_height_m": 40, "rx_height_m": 2, "distance_km": 15}
        (case := folder / f"{model}.jsonl").write_text(json.dumps(path), encoding="utf-8")
        losses[f"loss {model}"] = "loss", model, case
    return losses | {
        "init": ("init", folder / "init"),
        "check": ("check", job),
        "run": ("run", job, "--out", run, *store, *more),
        "run on two channels": ("run", job, "--out", other, *store, "--set", retuned),
        "export": ("export", run, "--bands", "--simplify-m=300", *(f"--format={f}" for f in forms)),
        "store": ("store", folder / "store"),
        "diff": ("diff", run, other, "--out", folder / "diff"),
        "compat": ("compat", job, *new, "--out", folder / "compat"),
        "channels": ("channels", job, *new, "--candidates=37,38", "--out", folder / "channels"),
        "delays": ("delays", job, *store),
        "link": ("link", job, "--to=36.52,-84.33", "--from=Ridge"),
        "link physical": ("link", hop, "--to=36.645,-84.1758"),
        "link sky-wave": ("link", sky, "--to=40.4,-3.7", "--set", "transmitters.frequency_mhz=9"),
        "points": ("points", drive_test, DRIVE, "--out", folder / "points" / "points.csv"),
        "points with interference": (
            "points",
            job,
            places,
            "--out",
            folder / "points" / "served.csv",
        ),
        "calibrate": ("calibrate", drive_test, DRIVE, "--out", folder / "calibration.toml"),
        "stations": ("stations", SAMPLES / "stations.csv"),
        "antenna": ("antenna", SAMPLES / "uhf_panel.msi"),
        "calc": ("calc", "fspl", "--frequency-mhz=100", "--distance-km=10"),
    }


def _of_json(name, value):
    """Each key, and `key:type` for those with a single value."""
    if isinstance(value, list):
        for inner in value:
            yield from _of_json(f"{name}[]", inner)
    elif isinstance(value, dict) and not name.endswith(_NAMED_BY_USERS):
        for key, inner in value.items():
            first = inner[0] if isinstance(inner, list) and inner else inner
            kind = _TYPES.get(type(first), "other") + ("" if first is inner else "[]")
            yield name.strip(), [key, f"{key}:{kind}"]
            yield from _of_json(f"{name}.{key}", inner)


def of_file(name, file):
    """The columns of a table, the type and tags of a raster, or the fields of each layer."""
    if file.suffix == ".csv":
        with file.open(encoding="utf-8-sig", newline="") as lines:
            yield name, next(csv.reader(lines))
    elif file.suffix == ".tif":
        with rasterio.open(file) as raster:
            yield name, [raster.dtypes[0], f"unit={raster.units[0]}".replace(" ", "_")]
            yield name, [f"nodata={raster.nodata}", *filter(str.islower, raster.tags())]
            if raster.count > 1:
                yield name, list(raster.descriptions)
    elif file.suffix == ".gpkg":
        for layer, shape in pyogrio.list_layers(file):
            if shape:
                about = pyogrio.read_info(file, layer=layer)
                kinds = (kind.removeprefix("OFT") for kind in about["ogr_types"])
                fields = zip(about["fields"], kinds, strict=True)
                yield f"{name} {layer}", [shape, *(f"{field}:{kind}" for field, kind in fields)]
