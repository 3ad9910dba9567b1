"""GeoParquet: a file a layer, in the job's CRS."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow  # noqa: F401 (its absence must show before the long work)
import pyogrio

from radioshed.report.formats import Source


def file_names(layers: Sequence[str]) -> list[str]:
    return [f"{name}.parquet" for name in layers]


def write(source: Source, folder: Path) -> None:
    for name, layer in source.layers.items():
        frame = pyogrio.read_dataframe(layer.path, layer=name)
        with (folder / f"{name}.parquet").open("wb") as file:
            frame.to_parquet(file, index=False)
