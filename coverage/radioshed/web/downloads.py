"""The files of the map on the screen, as `run` writes them."""

import shutil
from typing import Any

import radioshed
from radioshed.errors import InputError
from radioshed.report.formats import kmz
from radioshed.studies.coverage.presentation import REPORT
from radioshed.web.tasks import Bench

TITLES = {"folder": "The result folder", "kmz": "The KMZ", "report": "The report"}


def download(kind: str, result: radioshed.Result, stem: str, bench: Bench) -> dict[str, Any]:
    bench.progress("Writing", 0, 1)
    folder = bench.out / stem
    saved = result.save(folder)
    if kind == "folder":
        shutil.make_archive(str(folder), "zip", bench.out, stem)
        return {"file": f"{stem}.zip"}
    if kind == "kmz":
        radioshed.export(folder, "kmz")
        return {"file": (folder / kmz.NAME).rename(bench.out / f"{stem}.kmz").name}
    if REPORT not in saved.summary["files"]:
        raise InputError("This scenario has report.write = false. Change that in the settings.")
    return {"file": (folder / REPORT).rename(bench.out / f"{stem}.html").name}
