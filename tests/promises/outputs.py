"""The names and types in what the commands print and write, as lines of text."""

import csv
import json
import re
from pathlib import Path

import pyogrio
import rasterio

import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT
from radioshed.models.registry import MODELS

PINNED = Path(__file__).with_name("outputs.txt")
SAMPLES, FIRST = CHECKOUT / "data_samples", Path(__file__).with_name("format_1")
DRIVE = SAMPLES / "made_drive_test.csv"
_LAYERS = [
    *("basic_loss", "effective_height", "fresnel_clearance", "licence_contour"),
    *("line_of_sight", "loss_causes", "received_power"),
]
_NAMED_BY_USERS = ("scenario", "input_hashes")
_TYPES = {bool: "true or false", int: "a number", float: "a number", str: "text"}


def outputs(folder):
    """Run every command, with `folder` for its files. Heights by azimuth count as one."""
    return {re.sub(r"_\d{3}_m\b", "_000_m", line) for line in _lines(folder)}


def _lines(folder):
    retuned = {"transmitters.New.frequency_mhz": 610}
    radioshed.run(radioshed.Scenario.from_file(FIRST / "scenario.toml", retuned), folder / "other")
    for name, words in _commands(folder).items():
        yield from _of_json(f"{name} prints ", radioshed_cli(*words, "--json").json)
    for name in ("run", "diff", "compat", "channels", "points"):
        for file in (folder / name).glob("[!.]*"):
            yield from of_file(f"{name} writes {file.name}", file)


def _commands(folder):
    job, drive_test = FIRST / "scenario.toml", FIRST / "drive_test.toml"
    run, other, store = folder / "run", folder / "other", ("--store", folder / "store")
    more = "--set", f"outputs.layers={_LAYERS}", "--set", "report.write=true"
    new, forms = ("--new", "New", *store), ("geojson", "kmz", "shapefile")
    hop, sky = (CHECKOUT / "configs" / f"{name}.toml" for name in ("microwave_link", "hf_sky_wave"))
    (folder / "points").mkdir()
    losses = {}
    for model in MODELS:
        mhz = {"ground-wave": 1, "sky-wave": 6}.get(model, 600)
        path = {"frequency_mhz": mhz, "tx_height_m": 40, "rx_height_m": 2, "distance_km": 15}
        (case := folder / f"{model}.jsonl").write_text(json.dumps(path), encoding="utf-8")
        losses[f"loss {model}"] = "loss", model, case
    return losses | {
        "init": ("init", folder / "init"),
        "check": ("check", job),
        "run": ("run", job, "--out", run, *store, *more),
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
        "calibrate": ("calibrate", drive_test, DRIVE, "--out", folder / "calibration.toml"),
        "stations": ("stations", SAMPLES / "stations.csv"),
        "antenna": ("antenna", SAMPLES / "uhf_panel.msi"),
        "calc": ("calc", "fspl", "--frequency-mhz=100", "--distance-km=10"),
    }


def _of_json(name, value):
    if isinstance(value, dict) and value and not name.endswith(_NAMED_BY_USERS):
        for key, inner in value.items():
            yield from _of_json(f"{name}.{key}", inner)
    elif isinstance(value, list) and value:
        for inner in value:
            yield from _of_json(f"{name}[]", inner)
    else:
        yield f"{name} is {_TYPES[type(value)]}" if type(value) in _TYPES else name


def of_file(name, file):
    yield name
    if file.suffix == ".csv":
        with file.open(encoding="utf-8-sig", newline="") as lines:
            yield from (f"{name} {key} at {at}" for at, key in enumerate(next(csv.reader(lines))))
    elif file.suffix == ".tif":
        with rasterio.open(file) as raster:
            yield f"{name} is {raster.dtypes[0]} in {raster.units[0]}, nodata {raster.nodata}"
            yield from (f"{name} tag {tag}" for tag in raster.tags() if tag.islower())
            if raster.count > 1:
                yield from (f"{name} {band} at {at}" for at, band in enumerate(raster.descriptions))
    elif file.suffix in (".gpkg", ".shp"):
        for layer, shape in pyogrio.list_layers(file):
            if shape:
                about = pyogrio.read_info(file, layer=layer)
                yield f"{name} {layer} is {shape}"
                for field, kind in zip(about["fields"], about["ogr_types"], strict=True):
                    yield f"{name} {layer}.{field} is {kind.removeprefix('OFT')}"
