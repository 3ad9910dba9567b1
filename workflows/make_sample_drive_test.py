"""Write data_samples/made_drive_test.csv: invented levels along invented roads.

The levels are the predictions of configs/drive_test.toml with a known fault added, so that
`radioshed calibrate` has something to find. Nothing was measured.
"""

import csv
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d

import radioshed
from radioshed.geo.geodesy import Site
from radioshed.io.tables.writing import write_csv
from radioshed.studies.points.points import points

CHECKOUT = Path(__file__).parents[1]
ROADS, SAMPLES_PER_ROAD = 10, 60
OFFSET_DB, SLOPE_DB_PER_DECADE = 3.0, 9.0
SHADOWING_DB, SCATTER_DB, NOISE_DBM = 4.0, 2.0, -120.0


def main() -> None:
    scenario = radioshed.Scenario.from_file(CHECKOUT / "configs" / "drive_test.toml")
    mast, random = scenario.transmitters[0], np.random.default_rng(1812)
    shape = ROADS, SAMPLES_PER_ROAD

    def smooth_noise(width: float) -> np.ndarray:
        noise = gaussian_filter1d(random.normal(size=shape), width, axis=1)
        return noise.ravel() / noise.std()

    road = np.repeat(np.arange(ROADS), SAMPLES_PER_ROAD)
    distance_km = np.tile(np.linspace(0.6, 12.0, SAMPLES_PER_ROAD), ROADS)
    azimuth_deg = 360.0 * road / ROADS + 2.0 * distance_km + 6.0 * smooth_noise(6.0)
    lon, lat = np.round(Site(mast.lat, mast.lon).along(azimuth_deg, 1000.0 * distance_km), 5)
    headers = ["road", "lat", "lon", "made_level_dbm"]
    with tempfile.TemporaryDirectory() as folder:
        route, predicted = Path(folder) / "route.csv", Path(folder) / "predicted.csv"
        write_csv(route, headers, zip(road, lat, lon, np.full(len(road), NOISE_DBM), strict=True))
        points(scenario, route, predicted)
        with predicted.open(encoding="utf-8-sig") as lines:
            level_dbm = np.array([float(row["predicted_dbm"]) for row in csv.DictReader(lines)])
    level_dbm -= OFFSET_DB + SLOPE_DB_PER_DECADE * np.log10(distance_km)
    level_dbm += SHADOWING_DB * smooth_noise(2.0) + SCATTER_DB * random.normal(size=len(road))
    level_dbm = 10.0 * np.log10(10.0 ** (level_dbm / 10.0) + 10.0 ** (NOISE_DBM / 10.0))
    rows = zip(road + 1, lat, lon, level_dbm.round(1), strict=True)
    write_csv(CHECKOUT / "data_samples" / "made_drive_test.csv", headers, rows)


if __name__ == "__main__":
    main()
