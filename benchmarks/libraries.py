"""What the standard job would cost with a library in place of our own code. Linux only.

    python benchmarks/libraries.py [SHARED] [--only geojson]

Our own code stays only where the library makes a job over 15 % longer, or breaks its bound of
memory. Each figure is the least CPU time of several turns. "In process" is a second call
of `radioshed.run`, so it leaves out imports; "command" is a whole process with compiled kernels.
`large_mosaic.py --pyogrio` measures the memory of a large map.

That is why GDAL writes neither the GeoPackage nor GeoJSON. On two shared cores, pyogrio made the
warm command 3.43 s in place of 2.95 s, and took 1,241 MB for 20,000 x 20,000 pixels. GDAL's
RFC 7946 mode made it 4.22 s in place of 3.15 s.
"""

import argparse
import gc
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from harness import cost_of
from speed_jobs import STANDARD_JOB


def write_geopackages_with_pyogrio() -> None:
    """Writes and reads the layers through pyogrio; the styles still go through SQLite."""
    import numpy as np
    import pyogrio.raw
    import shapely

    from radioshed.io import geopackage, gpkg_reading
    from radioshed.io.pixel_polygons import SpooledPolygon

    def write_features(
        path: Path, name: str, kind: str, crs: str, types: Mapping[str, Any], batches: Iterable
    ) -> None:
        for number, (shapes, values) in enumerate(batches):
            if isinstance(shapes, SpooledPolygon):
                wkb = np.array([b"".join(shapes.wkb()[1])], object)
            else:
                wkb = shapely.to_wkb(shapes)
            pyogrio.raw.write(
                path,
                wkb,
                [np.array(np.broadcast_to(values[column], len(wkb))) for column in types],
                list(types),
                layer=name,
                geometry_type=kind,
                crs=crs,
                append=number > 0,
                layer_options={"SPATIAL_INDEX": "NO"},
            )

    class Layer(gpkg_reading.StoredLayer):
        def batches(self) -> Iterator[gpkg_reading.Features]:
            about, _, wkb, columns = pyogrio.raw.read(self.path, layer=self.name)
            cells = {
                name: each.tolist() for name, each in zip(about["fields"], columns, strict=True)
            }
            rows = [{name: each[at] for name, each in cells.items()} for at in range(len(wkb))]
            yield gpkg_reading.Features(shapely.from_wkb(wkb), rows)

        def distinct(self, *columns: str) -> list[tuple]:
            found = pyogrio.raw.read(self.path, self.name, columns=columns, read_geometry=False)
            return sorted(set(zip(*(each.tolist() for each in found[3]), strict=True)))

    def stored_layers(path: Path) -> dict[str, Layer]:
        layers = {}
        for name, kind in pyogrio.list_layers(path):
            if kind:
                about = pyogrio.read_info(path, layer=name)
                types = dict(zip(about["fields"], about["dtypes"], strict=True))
                place = about["crs"], about["total_bounds"]
                layers[name] = Layer(path, name, kind.upper(), *place, types)
        return layers

    gpkg_reading.stored_layers = stored_layers
    geopackage.writing, geopackage.write_features = nullcontext, write_features


def write_geojson_with_gdal() -> None:
    import pyogrio.raw

    from radioshed.report.formats import Source, geojson

    def write(source: Source, folder: Path) -> None:
        for name, layer in source.layers.items():
            about, _, shapes, columns = pyogrio.raw.read(layer.path, layer=name)
            pyogrio.raw.write(
                folder / f"{name}.geojson",
                shapes,
                columns,
                about["fields"],
                geometry_type=about["geometry_type"],
                crs=about["crs"],
                layer_options={"RFC7946": "YES"},
            )

    geojson.write = write


# What puts the library in place, and what the standard job must ask for to use it.
CASES: dict[str, tuple[Callable[[], None], dict[str, Any]]] = {
    "geopackage": (write_geopackages_with_pyogrio, {}),
    "geojson": (write_geojson_with_gdal, {"outputs.formats": ["geojson"]}),
}


def _child(scenario: Path, case: str, writer: str, way: str) -> None:
    from radioshed.cli import main as command

    use_library, changes = CASES[case]
    with tempfile.TemporaryDirectory() as out:
        gc.set_threshold(200_000)  # as the command does, before it would import the library
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        if writer == "library":
            use_library()
        if way == "command":
            settings = [f"--set={key}={json.dumps(value)}" for key, value in changes.items()]
            sys.argv[1:] = ["run", str(scenario), "--out", out, *settings]
            command()
            return
        import radioshed

        job = radioshed.Scenario.from_file(scenario, changes)
        radioshed.run(job, Path(out, "first"))
        started_s = time.process_time()
        radioshed.run(job, Path(out, "second"))
        print(time.process_time() - started_s)


def main() -> None:
    shared = os.environ.get("RADIOSHED_SHARED", Path(__file__).resolve().parents[2] / "shared")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, nargs="?", default=shared)
    parser.add_argument("--only", action="append", choices=CASES)
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--child", nargs=4, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.child:
        _child(Path(asked.child[0]), *asked.child[1:])
        return
    print("| Case | Measured | Ours, s | Library, s | Longer by |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "standard.toml")
        terrain = asked.shared.resolve() / "data" / "terrain" / "bohemia_3x3"
        scenario.write_text(STANDARD_JOB.format(terrain=terrain))

        def cpu_s(case: str, writer: str, way: str) -> float:
            words = [sys.executable, Path(__file__).resolve(), "--child", scenario]
            cost = cost_of([*words, case, writer, way], Path(folder))
            return cost.cpu_s if way == "command" else float(cost.output)

        for case in asked.only or CASES:
            for way in ("command", "in process"):
                writers = "ours", "library"
                turns = [[cpu_s(case, each, way) for each in writers] for _ in range(asked.turns)]
                ours_s, library_s = map(min, zip(*turns, strict=True))
                longer = f"{100 * (library_s / ours_s - 1):.0f} %"
                print(f"| {case} | {way} | {ours_s:.2f} | {library_s:.2f} | {longer} |", flush=True)


if __name__ == "__main__":
    main()
