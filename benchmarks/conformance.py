"""Run every reference vector through `radioshed loss`, and rewrite the table in docs/models.md.

    python benchmarks/conformance.py [SHARED] [--only p1812,itm] [--page FILE]

SHARED holds `reference/`; it defaults to $RADIOSHED_SHARED, else to ../shared. The exit status
is 1 if a vector is beyond its tolerance. With --only, the table is printed and not written.
"""

import argparse
import gzip
import json
import math
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from radioshed.models.registry import model_class

CHECKOUT = Path(__file__).resolve().parents[1]
TABLE = re.compile(r"(?<=<!-- conformance -->\n).*?(?=<!-- /conformance -->)", re.DOTALL)
Record = dict[str, Any]
FOLDERS = {"fcc": "fcc_curves"}


class Limit(NamedTuple):
    """The vectors that share a row of the table, and how far one of them may deviate."""

    group: str
    tolerance: float
    unit: str = "dB"  # or "relative"


class Method(NamedTuple):
    edition: str
    span: str
    limit: Callable[[Record], Limit]


def of_model(name: str, limit: Callable[[Record], Limit]) -> Method:
    model = model_class(name)
    span = "{:g} to {:g} MHz, ".format(*model.frequency_range_mhz)
    return Method(model.edition, span + "{:g} to {:g} km".format(*model.distance_range_km), limit)


def within(tolerance: float, unit: str = "dB") -> Callable[[Record], Limit]:
    return lambda _: Limit("", tolerance, unit)


def itm_limit(record: Record) -> Limit:
    if "tolerance_db" in record:
        return Limit("published, rounded", record["tolerance_db"])
    if "rounding_sensitive" in record["tags"]:
        return Limit("sensitive to the last bit", record["rounding_spread_db"] + 0.001)
    return Limit("", 1e-6)


def ground_wave_limit(record: Record) -> Limit:
    if record["id"].startswith("ntia"):
        return Limit("NTIA's, rounded", 0.06)
    return Limit("mixed paths" if "segment_km" in record["inputs"] else "", 0.01)


def gas_limit(record: Record) -> Limit:
    if record["edition"] == "P.676-12":
        return Limit("vectors of P.676-12", 1e-7, "dB/km")
    return Limit("", 1e-9, "relative")


def clutter_limit(record: Record) -> Limit:
    tolerance_db = record["tolerance_db"]
    return Limit("rounded to 0.1 dB" if tolerance_db > 0.05 else "", tolerance_db)


def fcc_limit(record: Record) -> Limit:
    unit = "km" if "distance_km" in record["expected"] else "dB"
    if "tolerance_km" in record:
        return Limit("published distances", record["tolerance_km"], unit)
    if record.get("tags", ["free_space"]) != ["free_space"]:
        return Limit(f"at the tables' edges, {unit}", 0.15 if unit == "km" else 0.1, unit)
    return Limit("distances" if unit == "km" else "", 1e-5, unit)


def methods() -> dict[str, Method]:
    """By the name that `loss` takes, which is that of the folder unless `FOLDERS` has another."""
    return {
        "p1812": of_model("p1812", within(1e-6)),
        "p1546": of_model("p1546", within(1e-6)),
        "p452": of_model("p452", within(1e-6)),
        "itm": of_model("itm", itm_limit),
        "fcc": of_model("fcc", fcc_limit),
        "p368": of_model("ground-wave", ground_wave_limit),
        "p526": of_model("physical", within(0.01))._replace(edition="ITU-R P.526-16, § 4.5"),
        "p676": Method("ITU-R P.676-13, Annex 1", "1 to 1000 GHz", gas_limit),
        "p838": Method("ITU-R P.838-3", "1 to 1000 GHz", within(1e-6, "relative")),
        "p840": Method("ITU-R P.840-9 and -8", "1 to 200 GHz", within(1e-6)),
        "p530": Method("ITU-R P.530-19", "rain and multipath", within(1e-6, "relative")),
        "p372": Method("ITU-R P.372, not atmospheric", "0.3 to 250 MHz", within(0.002)),
        "p2108": Method("ITU-R P.2108-1", "30 MHz to 100 GHz, by method", clutter_limit),
        "p2109": Method("ITU-R P.2109-2", "80 MHz to 100 GHz", within(0.001)),
    }


def read_vectors(folder: Path) -> Iterator[Record]:
    for path in sorted(folder.glob("*.jsonl*")):
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as lines:
            for record in map(json.loads, lines):
                expected = record.get("expected_with_p530_19", record["expected"])
                if "free_space_beyond_1_5_km" in record.get("tags", ()):  # the program's own fault
                    expected = record["tvstudy"]
                # Atmospheric noise is the user's figure, so it is an input and is not compared.
                given = {k: expected.pop(k) for k in list(expected) if k.startswith("atmospheric")}
                yield record | {"inputs": record["inputs"] | given, "expected": expected}


def solve(name: str, records: list[Record]) -> list[Record]:
    """By the command itself, which is shown no expected value."""
    kept = ("id", "method", "edition", "inputs")
    lines = "".join(json.dumps({k: r[k] for k in kept if k in r}) + "\n" for r in records)
    command = [sys.executable, "-m", "radioshed", "loss", name, "-"]
    done = subprocess.run(command, input=lines, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        sys.exit(f"radioshed loss {name} failed:\n{done.stderr}")
    return [json.loads(line) for line in done.stdout.splitlines()]


def deviation(result: Mapping[str, Any], expected: Mapping[str, float], unit: str) -> float:
    """The worst among a vector's values; infinite where one is absent or a bit mask differs."""

    def of(key: str, value: float) -> float:
        if result.get(key) is None or (key == "warnings" and result[key] != value):
            return math.inf
        return abs(result[key] - value) / (abs(value) if unit == "relative" and value else 1.0)

    return max(of(key, value) for key, value in expected.items())


def measure(name: str, method: Method, folder: Path) -> tuple[list[str], list[str]]:
    """The rows of one folder, and a line for each vector that is beyond its tolerance."""
    if not (records := list(read_vectors(folder))):
        return [], [f"{folder} holds no vector"]
    groups: dict[str, list[tuple[float, Limit]]] = {}
    faults = []
    for record, result in zip(records, solve(name, records), strict=True):
        limit = method.limit(record)
        off = deviation(result, record["expected"], limit.unit)
        groups.setdefault(limit.group, []).append((off, limit))
        if off > limit.tolerance:
            faults.append(f"{name} {record['id']}: {off:.3g} {limit.unit} > {limit.tolerance:g}")
    rows = []
    for group, found in sorted(groups.items()):
        unit, tolerances = found[0][1].unit, [limit.tolerance for _, limit in found]
        allowed = " to ".join(dict.fromkeys(f"{pick(tolerances):.2g}" for pick in (min, max)))
        title = [f"`{name}`, {group}", "", ""] if group else [f"`{name}`", *method[:2]]
        worst = f"{max(off for off, _ in found):.2g} {unit}"
        rows.append(f"| {' | '.join(title)} | {len(found)} | {worst} | {allowed} {unit} |")
    return rows, faults


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    shared = os.environ.get("RADIOSHED_SHARED", CHECKOUT.parent / "shared")
    parser.add_argument("shared", nargs="?", type=Path, default=shared)
    parser.add_argument("--only", type=lambda names: names.split(","), help="folders, with commas")
    parser.add_argument("--page", type=Path, default=CHECKOUT / "docs" / "models.md")
    asked = parser.parse_args(words)
    reference, known = asked.shared / "reference", methods()
    if not reference.is_dir():
        parser.error(f"{reference} is no folder. Name the shared data, or set RADIOSHED_SHARED.")
    present = {path.parent.name for path in reference.glob("*/*.jsonl*")}
    present -= {*FOLDERS.values(), "fcc_rules"}  # the last holds no case of a model
    if unknown := sorted(set(asked.only or present) - known.keys()):
        parser.error(f"no tolerance is known for {', '.join(unknown)}. Add it to methods().")

    table = [
        "| Model or method | Edition | Range | Vectors | Worst deviation | Tolerance |",
        "|---|---|---|--:|--:|--:|",
    ]
    faults = []
    for name in asked.only or known:
        rows, found = measure(name, known[name], reference / FOLDERS.get(name, name))
        table, faults = table + rows, faults + found
    text = "\n".join(table) + "\n"
    print(text, end="")
    if not asked.only:
        page, count = TABLE.subn(lambda _: text, asked.page.read_text(encoding="utf-8"))
        if count != 1:
            parser.error(f"{asked.page} must have one pair of conformance marks.")
        asked.page.write_text(page, encoding="utf-8", newline="\n")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
