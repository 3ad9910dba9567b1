"""Print the tables of docs/accuracy.md: each model's error against real measurements.

python benchmarks/measured_errors.py FOLDER [--srtm N57W003.hgt]

The folder holds the six campaigns, each with points.csv and scenario.toml, and itu_sg3_c3_1/ with
table_C3_1.csv and profiles.zip. The SRTM tile covers most of Scar Hill.
"""

import argparse
import csv
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import radioshed
from radioshed.data.tables import default
from radioshed.geo.geodesy import Site
from radioshed.geo.polar import Polar
from radioshed.models.registry import model_class
from radioshed.studies.points.samples import error_statistics
from radioshed.terrain.refractivity import usual_refractivity

# Each with its name in the tables, and the column that groups its neighbouring samples.
CAMPAIGNS = {
    "ofcom_scar_hill": ("Scar Hill", "stretch"),
    "ofcom_nottingham": ("Nottingham", "stretch"),
    "lora_beirut": ("Beirut", "spot"),
    "lora_bekaa": ("Bekaa", "spot"),
    "gsm_recife": ("Recife", "block"),
    "cost231_munich": ("Munich", "route"),
}
FITTED = 5  # the first so many; Munich has real buildings, and no ground without them
TRIED_CLUTTER_M = np.arange(3.0, 9.1, 0.5).tolist()
NEAREST_M = 250.0  # within, p1812 gives free space
DRIVE_MODELS = ("p1812", "p452", "physical", "itm", "p1546", "hata", "free-space")
EDGE_METHODS = ("knife-edge", "deygout")
LINK_MODELS = ("p1812", "p452", "physical", "itm", "p1546")
LINK_PERCENTS = (50, 10, 1)


def cell(errors: dict[str, Any]) -> str:
    return f"{errors['rmse_db']:.1f} ({errors['bias_db']:+z.1f})"


def drive_errors(
    folder: Path, scratch: Path, has_cover: bool, **propagation: Any
) -> dict[str, Any]:
    changes = {f"propagation.{key}": value for key, value in propagation.items()}
    error_db = point_errors_db(folder, scratch, has_cover, changes)
    return error_statistics(error_db[~np.isnan(error_db)])


def point_errors_db(folder: Path, scratch: Path, has_cover: bool, changes: dict) -> np.ndarray:
    """NaN for a point that is not computed, or too near."""
    job = radioshed.Scenario.from_file(
        folder / "scenario.toml", changes | ({} if has_cover else {"land_cover": None})
    )
    radioshed.points(job, folder / "points.csv", out := scratch / "points.csv")
    with out.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    lon, lat, error_db = (
        np.array([float(r[key] or "nan") for r in rows])
        for key in ("longitude", "latitude", "error_db")
    )
    mast = job.transmitters[0]
    is_far = Polar.of(Site(mast.lat, mast.lon), lon, lat).distance_m > NEAREST_M
    return np.where(is_far, error_db, np.nan)


def surface_rows(folder: Path, scratch: Path, srtm: Path) -> Iterator[list[str]]:
    """On the points that the tile covers."""
    surface = {"terrain.path": str(srtm.resolve()), "terrain.missing": "skip"}
    terrains = {
        "Bare": {},
        "SRTM": surface,
        "SRTM as bare": surface | {"terrain.surface_model": False},
    }
    errors_db = np.array(
        [[point_errors_db(folder, scratch, c, t) for c in (True, False)] for t in terrains.values()]
    )
    is_known = ~np.isnan(errors_db).any(axis=(0, 1))
    for title, pair in zip(terrains, errors_db, strict=True):
        yield [title, *(cell(error_statistics(each[is_known])) for each in pair)]


def row_of(title: str, errors: list[dict[str, Any]]) -> list[str]:
    mean_db = np.mean([each["rmse_db"] for each in errors[:FITTED]])
    return [title, *map(cell, errors), f"{mean_db:.1f}"]


def drive_rows(data: Path, scratch: Path, has_cover: bool) -> Iterator[list[str]]:
    def errors(**propagation: Any) -> list[dict[str, Any]]:
        return [drive_errors(data / name, scratch, has_cover, **propagation) for name in CAMPAIGNS]

    tried = [errors(assumed_clutter_m=clutter_m) for clutter_m in TRIED_CLUTTER_M]
    rmse_db = np.array([[each["rmse_db"] for each in row[:FITTED]] + [0.0] for row in tried])
    best = (rmse_db.sum(axis=1, keepdims=True) - rmse_db).argmin(axis=0)
    yield row_of("`p1812`, each left out of the fit", [tried[k][i] for i, k in enumerate(best)])
    yield ["The clutter fitted without it, m", *(f"{TRIED_CLUTTER_M[k]:g}" for k in best), ""]
    yield row_of("`p1812`, `assumed_clutter_m = 0`", errors(assumed_clutter_m=0))
    for model in DRIVE_MODELS:
        yield row_of(f"`{model}`", errors(model=model))
    for method in EDGE_METHODS:
        yield row_of(f"`physical`, `{method}`", errors(model="physical", diffraction=method))


def calibrated_row(data: Path, scratch: Path) -> list[str]:
    """Of all samples, with land cover; each group after a fit to the other groups."""
    fits = [
        radioshed.calibrate(
            data / name / "scenario.toml",
            data / name / "points.csv",
            scratch / f"{name}.toml",
            group=group,
        )
        for name, (_, group) in CAMPAIGNS.items()
    ]
    return row_of(
        "`p1812`, calibrated on the campaign itself", [f["left_out"]["after"] for f in fits]
    )


def links(folder: Path) -> Iterator[tuple[dict[str, str], radioshed.Profile]]:
    table = (folder / "table_C3_1.csv").read_text(encoding="latin-1").splitlines()
    with zipfile.ZipFile(folder / "profiles.zip") as archive:
        for link in csv.DictReader(table):
            text = archive.read(Path(link["PATH_PROF"]).with_suffix(".csv").name).decode("latin-1")
            km, height_m = np.loadtxt(text.splitlines()[7:], delimiter=",", usecols=(0, 1)).T
            even_km = np.linspace(0.0, km[-1], len(km))  # itm takes no other
            km, height_m = even_km, np.interp(even_km, km, height_m)
            # The profiles have no sea mask, and their heights are 0 at sea.
            zone = np.where(height_m == 0.0, 1, 4) if float(link["DSB"] or 0) else None
            yield link, radioshed.Profile(km, height_m, zone=zone)


def link_error_db(
    link: dict[str, str], profile: radioshed.Profile, model: str, percent: int, air_from: str
) -> float:
    air = {"delta_n": float(link["DELTA_N"]), "n0": float(link["N0"] or default("n0"))}
    if air_from == "position":
        usual = usual_refractivity(float(link["TX_LAT"]), float(link["TX_LONG"]))
        air = dict(zip(air, usual, strict=True))
    elif air_from == "constants":
        air = {}
    loss = radioshed.path_loss(
        model,
        profile,
        frequency_mhz=1000.0 * float(link["F"]),
        time_percent=percent,
        **{f"{end}_height_m": float(link[f"{end.upper()}_AHAG"]) for end in ("tx", "rx")},
        **{f"{end}_lat": float(link[f"{end.upper()}_LAT"]) for end in ("tx", "rx")},
        **{f"{end}_lon": float(link[f"{end.upper()}_LONG"]) for end in ("tx", "rx")},
        **{key: value for key, value in air.items() if key in model_class(model).model_fields},
    )
    return float(link[f"TLT{percent}"]) - loss.basic_loss_db


def covers(model: str, frequency_mhz: float, percent: int) -> bool:
    kind = model_class(model)
    spans = (frequency_mhz, kind.frequency_range_mhz), (percent, kind.time_range_percent)
    return all(low <= value <= high for value, (low, high) in spans)


def link_rows(folder: Path) -> Iterator[list[str]]:
    all_links = list(links(folder))
    cases = [(model, "") for model in LINK_MODELS] + [("p1812", "position"), ("p1812", "constants")]
    for model, air_from in cases:
        row = [f"`{model}`" + f", air from the {air_from}" * bool(air_from)]
        for percent in LINK_PERCENTS:
            errors_db = []
            for link, profile in all_links:
                if link[f"TLT{percent}"] and covers(model, 1000.0 * float(link["F"]), percent):
                    errors_db.append(link_error_db(link, profile, model, percent, air_from))
            found = error_statistics(np.array(errors_db))
            row.append(f"{cell(found)}, {len(errors_db)} links" if errors_db else "not covered")
        yield row


def print_table(title: str, headers: list[str], rows: Iterable[list[str]]) -> None:
    print(f"### {title}\n")
    for row in (headers, ["---"] * len(headers), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--srtm", type=Path)
    asked = parser.parse_args()
    data = asked.folder
    headers = ["", *(title for title, _ in CAMPAIGNS.values()), "Mean of five"]
    with tempfile.TemporaryDirectory() as scratch:
        covered = [*drive_rows(data, Path(scratch), True), calibrated_row(data, Path(scratch))]
        print_table("With land cover", headers, covered)
        print_table("Without land cover", headers, drive_rows(data, Path(scratch), False))
        if asked.srtm:
            rows = surface_rows(data / "ofcom_scar_hill", Path(scratch), asked.srtm)
            print_table("Scar Hill", ["Terrain", "With land cover", "Without"], rows)
    headers = ["Model", *(f"{percent} % of the time" for percent in LINK_PERCENTS)]
    print_table("Long links", headers, link_rows(data / "itu_sg3_c3_1"))


if __name__ == "__main__":
    main()
