"""Tables of points around the ridge of the sample terrain, and what `points` makes of them."""

import csv

import numpy as np

from made_jobs import GEOD, RIDGE
from radioshed.io.tables.writing import write_csv
from radioshed.studies.points.points import points

NO_REPORT = {"write": False}


def scattered(count, farthest_km=9.0, seed=1):
    """Latitudes, longitudes and distances in km."""
    random = np.random.default_rng(seed)
    km, azimuth_deg = random.uniform(0.5, farthest_km, count), random.uniform(0, 360, count)
    start = np.full(count, RIDGE["lon"]), np.full(count, RIDGE["lat"])
    lon, lat, _ = GEOD.fwd(*start, azimuth_deg, 1000 * km)
    return lat, lon, km


def table_of(path, **columns):
    write_csv(path, list(columns), zip(*columns.values(), strict=True))
    return path


def read_columns(path):
    with path.open(encoding="utf-8-sig", newline="") as lines:
        headers, *rows = csv.reader(lines)
    return dict(zip(headers, map(list, zip(*rows, strict=True)), strict=True))


def numbers(cells):
    return np.array([float(cell or "nan") for cell in cells])


def predicted(scenario, folder, columns, **options):
    """The summary, and the columns that were written."""
    out = folder / "out.csv"
    summary = points(scenario, table_of(folder / "in.csv", **columns), out, **options)
    return summary, read_columns(out)


def fields(scenario, folder, lat, lon, **columns):
    written = predicted(scenario, folder, {"lat": lat, "lon": lon, **columns})[1]
    return numbers(written["field_strength_dbuvm"])


def warned(summary):
    return {warning["code"] for warning in summary["warnings"]}
