"""Print the tables of docs/accuracy.md: each model's error against real measurements.

python benchmarks/measured_errors.py FOLDER

The folder holds ofcom_scar_hill/ and ofcom_nottingham/, each with points.csv and terrain.tif,
and itu_sg3_c3_1/ with table_C3_1.csv and profiles.zip.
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
from radioshed.models.registry import model_class
from radioshed.studies.points.calibrate import calibrate
from radioshed.studies.points.points import points
from radioshed.studies.points.samples import error_statistics

NOISE_FLOOR_DBM = -118.0  # 6 dB over the receiver's noise
CAMPAIGNS = {  # the power is the e.i.r.p. and the receiver's gain together
    "ofcom_scar_hill": {"lat": 57.1887, "lon": -2.8547, "eirp_dbm": 46.9},
    "ofcom_nottingham": {"lat": 52.9863, "lon": -1.2559, "eirp_dbm": 47.3},
}
MAST = {"name": "Mast", "height_m": 17, "frequency_mhz": 915.95, "polarization": "vertical"}
DRIVE_MODELS = ("p1812", "p452", "physical", "itm", "p1546", "hata", "free-space")
LINK_MODELS = ("p1812", "p452", "physical", "itm", "p1546")
LINK_PERCENTS = (50, 10, 1)


def scenario_of(folder: Path, model: str, calibration: Path | None = None) -> radioshed.Scenario:
    return radioshed.Scenario(
        terrain={"path": folder / "terrain.tif"},
        area={"profile_step_m": 50},
        propagation={"model": model, "calibration": calibration},
        receiver={"height_m": 1.5},
        report={"write": False},
        transmitters=[MAST | CAMPAIGNS[folder.name]],
    )


def cell(errors: dict[str, Any]) -> str:
    return f"{errors['rmse_db']:.1f} ({errors['bias_db']:+z.1f})"


def drive_rows(data: Path, scratch: Path, noise_floor: float | None) -> dict[str, list[list[str]]]:
    """For each campaign, a row for each model."""
    chosen = "overall" if noise_floor is None else "above_noise_floor"
    rows: dict[str, list[list[str]]] = {name: [] for name in CAMPAIGNS}
    for model in DRIVE_MODELS:
        files = {name: scratch / f"{name}-{model}-{chosen}.toml" for name in CAMPAIGNS}
        fits = {
            name: calibrate(
                scenario_of(data / name, model),
                data / name / "points.csv",
                files[name],
                group="stretch",
                noise_floor=noise_floor,
            )
            for name in CAMPAIGNS
        }
        for name, other in zip(CAMPAIGNS, reversed(CAMPAIGNS), strict=True):
            left_out, borrowed = fits[name]["left_out"], "declined there"
            if fits[other]["is_accepted"]:
                job, table = (
                    scenario_of(data / name, model, files[other]),
                    data / name / "points.csv",
                )
                summary = points(job, table, scratch / "points.csv", noise_floor=noise_floor)
                borrowed = cell(summary["errors"][model][chosen])
            after = cell(left_out["after"]) + ("" if fits[name]["is_accepted"] else ", declined")
            before = left_out["before"]
            rows[name].append([f"`{model}`", str(before["count"]), cell(before), after, borrowed])
    return rows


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
    link: dict[str, str], profile: radioshed.Profile, model: str, percent: int
) -> float:
    air = {"delta_n": float(link["DELTA_N"]), "n0": float(link["N0"] or default("n0"))}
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
    for model in LINK_MODELS:
        row = [f"`{model}`"]
        for percent in LINK_PERCENTS:
            errors_db = []
            for link, profile in all_links:
                if link[f"TLT{percent}"] and covers(model, 1000.0 * float(link["F"]), percent):
                    errors_db.append(link_error_db(link, profile, model, percent))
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
    data = parser.parse_args().folder
    headers = ["Model", "Samples", "As it is", "Calibrated, left out", "Calibrated on the other"]
    floors = {"all samples": None, f"above {NOISE_FLOOR_DBM:g} dBm": NOISE_FLOOR_DBM}
    with tempfile.TemporaryDirectory() as scratch:
        tables = {which: drive_rows(data, Path(scratch), floor) for which, floor in floors.items()}
    for name in CAMPAIGNS:
        for which, rows in tables.items():
            title = name.removeprefix("ofcom_").replace("_", " ").title()
            print_table(f"{title}, {which}", headers, rows[name])
    headers = ["Model", *(f"{percent} % of the time" for percent in LINK_PERCENTS)]
    print_table("Long links", headers, link_rows(data / "itu_sg3_c3_1"))


if __name__ == "__main__":
    main()
