"""The default map against the exact one, on every pixel.

    python benchmarks/precision.py SHARED [--models p1812 itm] [--precision refined]

SHARED holds `data/terrain` and `data/landcover`. Each row is the worst of four runs: receivers at
1.5 and 10 m, for 50 and 1 % of time. The threshold is the map's median field, where most verdicts
can differ. The ground before the receiver is bare, which is the harder case.
"""

import argparse
import itertools
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import radioshed


class Place(NamedTuple):
    terrain: str
    lat: float
    lon: float
    mast_m: float
    mhz: float
    radius_km: float
    cover: str = ""


PLACES = {
    "hills": Place("bohemia_3x3", 49.4175, 13.5508, 100, 600, 20),
    "mountains": Place("single_tiles/N43E007.hgt.zip", 43.88, 7.25, 30, 1800, 8),
    "plain": Place("baltic_coast_2x3", 54.2, 12.8, 30, 600, 20),
    "coast": Place("baltic_coast_2x3", 54.45, 13.5, 60, 200, 20),
    "1″ coast": Place("single_tiles/N48W125.hgt.zip", 48.11, -124.3, 40, 600, 10),
    "canyons with cover": Place(
        "other_formats/zion_srtm.tif", 37.40, -113.05, 50, 600, 5, "zion_nlcd2011.tif"
    ),
    "hills with cover": Place(
        "scottish_borders_1x2", 55.59, -2.7, 40, 600, 12, "osm_2021/scottish_borders_50m.tif"
    ),
}
MODELS = "p1812", "p452", "physical", "p1546", "itm"
_PIXELS_PER_RADIUS = 100


def scenario_of(
    shared: Path, place: Place, model: str, height_m: float, percent: float, is_assumed: bool
) -> dict:
    mast = {"name": "A", "lat": place.lat, "lon": place.lon, "height_m": place.mast_m}
    pixel_m = 1000 * place.radius_km / _PIXELS_PER_RADIUS
    tables: dict[str, Any] = {
        "terrain": {"path": str(shared / "data/terrain" / place.terrain)},
        "area": {"radius_km": place.radius_km, "resolution_m": pixel_m},
        "receiver": {"height_m": height_m},
        "propagation": {"model": model, "time_percent": percent},
        "transmitters": [mast | {"frequency_mhz": place.mhz, "erp_kw": 1}],
    }
    if model != "p1546" and not is_assumed:
        tables["propagation"]["assumed_clutter_m"] = 0
    if place.cover:
        tables["land_cover"] = {"path": str(shared / "data/landcover" / place.cover)}
        tables["land_cover"] |= {"scheme": "worldcover"} if "osm" in place.cover else {}
    return tables


def errors_of(tables: dict, precision: str) -> tuple[float, float, bool]:
    """The 99th percentile in dB, the verdicts that differ in %, and whether the run widened."""
    fields = []
    for each in ("exact", precision):
        tables["propagation"]["precision"] = each
        result = radioshed.run(radioshed.Scenario(**tables))
        fields.append(result.to_xarray()["field_strength"].to_numpy())
    exact, found = (each[np.isfinite(fields[0])] for each in fields)
    differs = (exact >= np.median(exact)) != (found >= np.median(exact))
    has_widened = any("self-check" in line for line in result.summary["assumptions"])
    return float(np.percentile(np.abs(found - exact), 99)), 100 * differs.mean(), has_widened


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--models", nargs="+", default=MODELS)
    parser.add_argument("--precision", default="fast")
    parser.add_argument("--assumed", action="store_true", help="with the assumed clutter")
    asked = parser.parse_args()
    print("| Model | Place | 99th percentile, dB | Verdicts that differ, % | Runs widened |")
    for model, (name, place) in itertools.product(asked.models, PLACES.items()):
        cases = itertools.product((1.5, 10.0), (50.0,) if model == "physical" else (50.0, 1.0))
        tables = (
            scenario_of(asked.shared.resolve(), place, model, *case, asked.assumed)
            for case in cases
        )
        p99_db, share, widened = zip(*(errors_of(t, asked.precision) for t in tables), strict=True)
        cells = f"{max(p99_db):.2f} | {max(share):.3f} | {sum(widened)} of {len(widened)}"
        print(f"| {model} | {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
