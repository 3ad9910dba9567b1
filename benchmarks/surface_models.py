"""Maps on a surface model against those on bare earth with land cover.

    python benchmarks/surface_models.py BARE SURFACE COVER LAT LON

The first three are paths, and COVER has WorldCover's classes. The mast is 40 m high, at 800 MHz.
Each cell is the RMS difference in dB within 15 km, with the mean in brackets.
"""

import argparse
from typing import Any

import numpy as np

import radioshed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("bare", "surface", "cover", "lat", "lon"):
        parser.add_argument(name)
    asked = parser.parse_args()
    mast = {"name": "A", "lat": float(asked.lat), "lon": float(asked.lon), "height_m": 40}
    cover = {"land_cover": {"path": asked.cover, "scheme": "worldcover"}}

    def field(height_m: float, path: str, is_surface: bool, tables: dict[str, Any]) -> np.ndarray:
        scenario = radioshed.Scenario(
            terrain={"path": path, "surface_model": is_surface},
            area={"radius_km": 15, "resolution_m": 150},
            receiver={"height_m": height_m},
            transmitters=[mast | {"frequency_mhz": 800, "erp_kw": 1}],
            **tables,
        )
        return radioshed.run(scenario).to_xarray()["field_strength"].to_numpy()

    true = {height_m: field(height_m, asked.bare, False, cover) for height_m in (1.5, 10.0)}
    print("| Data | At 1.5 m | At 10 m |")
    for title, case in {
        "Surface with land cover": (asked.surface, True, cover),
        "The same, taken as bare": (asked.surface, False, cover),
        "Surface alone": (asked.surface, True, {}),
        "Bare earth alone": (asked.bare, False, {}),
    }.items():
        errors_db = (field(height_m, *case) - each for height_m, each in true.items())
        cells = (f"{np.sqrt(np.nanmean(db**2)):.1f} ({np.nanmean(db):+.1f})" for db in errors_db)
        print(f"| {title} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
