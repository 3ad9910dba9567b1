"""Do the bounds hold? Terrain is cut away from a job, and no verdict may flip.

    python benchmarks/missing_terrain.py [JOBS]

Each job has seeded FM stations on Bohemia's nine tiles. It is examined with all of them, and with
the middle tile alone. The target is no flip between pass and fail.
"""

import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import radioshed

BOHEMIA = Path(__file__).parents[2] / "shared" / "data" / "terrain" / "bohemia_3x3"


def job(seed: int, terrain: Path, count: int) -> radioshed.Scenario:
    random = np.random.default_rng(seed)
    stations = [
        {
            "name": f"S{number}",
            "lat": 49.5 + spread * random.uniform(-1, 1),
            "lon": 13.5 + spread * random.uniform(-1, 1),
            "height_m": float(random.choice([20, 40, 80])),
            "frequency_mhz": round(98 + 0.1 * int(random.integers(-4, 5)) * bool(number), 1),
            "erp_w": float(10 ** random.uniform(-0.5, 1.7)),
        }
        for number in range(count)
        for spread in [0.3 if number < 4 else 0.9]
    ]
    return radioshed.Scenario(
        transmitters=stations,
        terrain={"path": terrain, "missing": "skip"},
        area={"radius_km": 20, "resolution_m": 500, "crs": "EPSG:32633"},
        service={"system": "fm"},
    )


def verdict_pairs(seed: int, tiles: Path, store: Path, count: int = 14) -> Counter[tuple[str, str]]:
    """Each victim's verdict with all the terrain and with the cut."""
    whole, cut = (
        radioshed.compat(job(seed, terrain, count), "S0", store=store)["victims"]
        for terrain in (tiles, next(tiles.glob("N49E013*")))
    )
    verdicts = [{row["name"]: row["verdict"] for row in rows} for rows in (whole, cut)]
    names = verdicts[0].keys() | verdicts[1].keys()  # one that is out of reach passes
    return Counter((verdicts[0].get(n, "pass"), verdicts[1].get(n, "pass")) for n in names)


def main(jobs: int = 12) -> int:
    with TemporaryDirectory() as store:
        pairs = sum((verdict_pairs(seed, BOHEMIA, Path(store)) for seed in range(jobs)), Counter())
    for (whole, cut), count in sorted(pairs.items()):
        print(f"{whole:10} with all terrain, {cut:10} with the cut: {count}")
    return int(bool(pairs["pass", "fail"] or pairs["fail", "pass"]))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
