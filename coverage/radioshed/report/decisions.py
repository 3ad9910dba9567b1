"""The parts that the reports of decisions share."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from radioshed.report.columns import Column, Row, filled
from radioshed.report.page import Bullets, Section, Table, Verdict


def table_of(columns: Sequence[Column], rows: Sequence[Row]) -> Table:
    columns = filled(columns, rows)
    cells = [
        [Verdict(row[key]) if key == "verdict" else row[key] for key, _, _ in columns]
        for row in rows
    ]
    return Table([c.heading for c in columns], cells, decimals=[c.decimals for c in columns])


def footings(summary: Mapping[str, Any]) -> list[Section]:
    """The numbers as they were given, the assumptions, and the inputs."""
    numbers = [
        [row["key"], f"{row['value']:.6g}", row["source"], "yes" if row["checked"] else "no"]
        for row in summary.get("numbers", ())
    ]
    software = ", ".join(f"{name} {number}" for name, number in summary["versions"].items())
    inputs = [
        f"Computed on {summary['date']} with {software}.",
        *hash_tables(summary["input_hashes"]),
    ]
    return [
        *[Section("Numbers", [Table(["Key", "Value", "Source", "Checked"], numbers)])]
        * bool(numbers),
        Section("Assumptions", [Bullets(summary["assumptions"])]),
        Section("Inputs", inputs),  # type: ignore[arg-type]
    ]


def hash_tables(hashes: Mapping[str, str]) -> list[Table]:
    """By name alone: a report is passed on, and folders and addresses may be private."""
    names = [re.split(r"[/\\]", path.partition("?")[0])[-1] for path in hashes]
    return [Table(["File", "SHA-256"], list(zip(names, hashes.values(), strict=True)))] * bool(
        names
    )
