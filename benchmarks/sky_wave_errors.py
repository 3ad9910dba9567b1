"""The errors of `sky-wave` against the monthly medians of the CCIR's data bank D1.

    python benchmarks/sky_wave_errors.py d1.csv [--every 4]

It needs PyIRI. Each month and hour costs a map of the ionosphere, so it takes four hours of the
day, in every fourth month of the bank. It starts at the second: the model was tuned on the first,
the third and so on.
"""

import argparse
import csv
import datetime
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import radioshed

HOURS = 3, 9, 15, 21
BANDS_KM = (0, 1000), (1000, 4000), (4000, 10_000)
_ERP_OVER_EIRP_DB = 2.15


def errors(path: Path, every: int) -> Iterator[tuple[float, float, bool]]:
    """Each value's distance in km, its error in dB, and whether it lies above the model's MUF."""
    with path.open(encoding="utf-8") as file:
        rows = [r for r in csv.DictReader(file) if r["long_path"] == "0"]
    rows = [row for row in rows if float(row["distance_km"]) < BANDS_KM[-1][1] - 10]
    months = sorted({(int(r["year"]), int(r["month"]), float(r["r12"])) for r in rows})[1::every]
    for (year, month, sunspots), hour in itertools.product(months, HOURS):
        for row in rows:
            measured = row[f"h{hour:02}_dbuvm"]
            if not measured or (int(row["year"]), int(row["month"])) != (year, month):
                continue
            km, mhz = float(row["distance_km"]), float(row["frequency_mhz"])
            found = radioshed.path_loss(
                "sky-wave",
                radioshed.Profile.flat(km),
                frequency_mhz=mhz,
                tx_height_m=10,
                rx_height_m=10,
                date=datetime.date(year, month, 15),
                hour_utc=hour,
                sunspot_number=sunspots,
                **{key: float(row[key]) for key in ("tx_lat", "tx_lon", "rx_lat", "rx_lon")},
            )
            field_dbuvm = found.field_strength_dbuvm - _ERP_OVER_EIRP_DB
            yield km, field_dbuvm - float(measured), found.details["muf_mhz"] < mhz


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path)
    parser.add_argument("--every", type=int, default=4, help="of the bank's months")
    asked = parser.parse_args()
    km, error_db, is_above = np.array(list(errors(asked.path, asked.every))).T
    print(
        "| Distance, km | Frequency | Values | Median | Half within | 9 in 10 within | Over 30 dB |"
    )
    print("|---|---|---|---|---|---|---|")
    for (near, far), (name, above) in itertools.product(BANDS_KM, [("below", 0), ("above", 1)]):
        own_db = np.fmax(error_db[(near <= km) & (km < far) & (is_above == above)], -999.0)
        sizes_db = np.percentile(np.abs(own_db), [50, 90])
        cells = [f"{len(own_db)}", f"{np.median(own_db):+.1f}", *(f"{db:.1f}" for db in sizes_db)]
        gross = f"{100 * np.mean(np.abs(own_db) > 30):.0f} %"
        print(f"| {near} to {far} | {name} the MUF | {' | '.join(cells)} | {gross} |")


if __name__ == "__main__":
    main()
