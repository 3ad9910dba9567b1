"""Draw the manual's pictures of the sample scenarios into docs/images.

python workflows/make_manual_pictures.py
"""

import subprocess
import tempfile
from pathlib import Path

from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from PIL import Image

import radioshed

CHECKOUT = Path(__file__).parents[1]
CONFIGS, IMAGES = CHECKOUT / "configs", CHECKOUT / "docs" / "images"
_WIDTH_PX = 900


def keep(picture: Path, name: str, width_px: int = _WIDTH_PX) -> None:
    """With a palette, a picture takes a quarter of the space."""
    with Image.open(picture) as whole:
        whole.thumbnail((width_px, width_px), Image.Resampling.LANCZOS)
        small = whole.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    small.save(IMAGES / name, optimize=True)


def draw_layer(
    result: radioshed.Result, layer: str, label: str, levels: list[float], colours: str, file: Path
) -> None:
    """A raster in steps of colour, with the stations."""
    values = result.array(layer)
    grid = result.summary["grid"]
    west_m, north_m = grid["transform"][2], grid["transform"][5]
    height_km, width_km = (count * grid["resolution_m"] / 1e3 for count in values.shape)
    figure = Figure(figsize=(5.6, 4.6), layout="constrained")
    axes = figure.add_subplot(xlabel="km east", ylabel="km north")
    image = axes.imshow(
        values,
        extent=(0.0, width_km, 0.0, height_km),
        cmap=colormaps[colours],
        norm=BoundaryNorm(levels, 256, extend="both"),
        interpolation="nearest",
    )
    figure.colorbar(image, label=label, shrink=0.8)
    stations = result.geodataframe("transmitters")
    sites = {
        name.partition(" sector")[0]: point
        for name, point in zip(stations["name"], stations.geometry, strict=True)
    }
    for name, point in sites.items():
        at = (point.x - west_m) / 1e3, height_km - (north_m - point.y) / 1e3
        axes.plot(*at, "^", color="white", markeredgecolor="black", markersize=8)
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        axes.annotate(name, at, (0, 10), textcoords="offset points", ha="center", bbox=box)
    figure.savefig(file, dpi=100)


def main(folder: Path) -> None:
    file = folder / "picture.png"
    antenna = CHECKOUT / "data_samples" / "uhf_panel.msi"
    subprocess.run(["radioshed", "antenna", antenna, "--plot", file], check=True)
    keep(file, "antenna.png", 700)
    radioshed.link(CONFIGS / "demo.toml", (36.52, -84.33), models=["p1812", "itm"], plot=file)
    keep(file, "link.png")
    radioshed.run(CONFIGS / "licence_map.toml", folder / "licence")
    keep(folder / "licence" / "map.png", "licence.png", 700)
    margin = "margin", "Margin, dB; served from 0", [-20.0, -10.0, 0.0, 10.0, 20.0], "RdBu"
    rate = "throughput", "Downlink, Mbit/s", [0.5, 2.0, 5.0, 10.0, 20.0], "viridis"
    close_up = {"area.bounds": [-84.275, 36.58, -84.19, 36.645], "area.resolution_m": 50}
    for config, changes, name, shown in (
        ("dvbt2_network.toml", {}, "network.png", margin),
        ("lte_beside_tv.toml", close_up, "lte-beside-tv.png", margin),
        ("lte_network.toml", {}, "mobile.png", rate),
    ):
        scenario = radioshed.Scenario.from_file(CONFIGS / config, changes)
        draw_layer(radioshed.run(scenario), *shown, file)
        keep(file, name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
