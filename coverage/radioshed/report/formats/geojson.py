"""GeoJSON as RFC 7946 has it: a file a layer."""

import json
from collections.abc import Sequence
from pathlib import Path

import shapely

from radioshed.report.formats import Source
from radioshed.report.formats.degrees import in_degrees


def file_names(layers: Sequence[str]) -> list[str]:
    return [f"{name}.geojson" for name in layers]


def write(source: Source, folder: Path) -> None:
    for name, layer in source.layers.items():
        with (folder / f"{name}.geojson").open("w", encoding="utf-8", newline="\n") as file:
            file.write('{"type":"FeatureCollection","features":[')
            comma = ""
            for shapes, rows in layer.batches():
                shapes = in_degrees(shapes, layer.crs)
                shapes[shapely.is_empty(shapes)] = None
                for shape, row in zip(shapely.to_geojson(shapes), rows, strict=True):
                    properties = json.dumps(row, ensure_ascii=False, separators=(",", ":"))
                    file.write(f'{comma}\n{{"type":"Feature","properties":{properties},')
                    file.write(f'"geometry":{shape or "null"}}}')
                    comma = ","
            file.write("\n]}\n")
