"""A report as one HTML file."""

import functools
import html
import re
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

import jinja2

from radioshed.data.tables import DATA_FOLDER
from radioshed.report.page.blocks import block_html, data_url, verdict_html
from radioshed.report.page.content import Report
from radioshed.report.page.map_data import map_data, script_json
from radioshed.report.page.map_picture import map_picture
from radioshed.report.page.scene import Scene
from radioshed.version import __version__

MOST_BYTES = 9_700_000  # leaves room under 10 MB for the legends
_LEAST_MAP_BYTES = 1_000_000
_SCRIPTS = ("legend.js", "places.js", "marks.js", "packed.js", "globe.js", "layers.js", "map.js")
_MAP_DATA = "<!--map data-->"  # users' text cannot hold it, since `<` is escaped
_MAP_PICTURE = "<!--map picture-->"


def write_report(path: Path, report: Report, picture_path: Path | None = None) -> None:
    """Write a report, and its map as a PNG if `picture_path` is given and there is a map.

    The package's docstring has an example.
    """
    scene = Scene.of(report.map)
    text = _template().render(report=report, has_map=scene is not None)
    page = _without_folders(text, report.inputs).encode()
    if scene is not None:
        picture = map_picture(scene, report)
        page = page.replace(_MAP_PICTURE.encode(), data_url("image/png", picture).encode())
        data = map_data(scene, max(MOST_BYTES - len(page), _LEAST_MAP_BYTES))
        page = page.replace(_MAP_DATA.encode(), script_json(data).encode())
        if picture_path is not None:
            Path(picture_path).write_bytes(picture)
    Path(path).write_bytes(page)


def _without_folders(text: str, paths: Iterable[str]) -> str:
    """Shorten paths and addresses to file names: they may be private, and reports are shared."""
    escapes = html.escape, _template().environment.filters["escape"]  # they differ on quotes
    for path in sorted(paths, key=len, reverse=True):
        if "://" in path or Path(path).is_absolute():
            name = re.split(r"[/\\]", path.partition("?")[0])[-1]
            for escaped in escapes:
                text = text.replace(escaped(path), escaped(name))
    return text


@functools.cache
def _template() -> jinja2.Template:
    def own(name: str) -> str:
        return (DATA_FOLDER / "report" / name).read_text(encoding="utf-8")

    def leaflet(name: str) -> str:
        text = (files("xstatic.pkg.leaflet") / "data" / name).read_text(encoding="utf-8")
        return re.sub(r"//# sourceMappingURL=\S+\s*$", "", text)

    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    environment.filters |= {"block_html": block_html, "verdict_html": verdict_html}
    parts = {
        "version": __version__,
        "style": own("map.css") + own("page.css"),
        "leaflet_licence": own("leaflet_licence.txt"),
        "leaflet_style": leaflet("leaflet.css"),
        "leaflet_script": leaflet("leaflet.js"),
        # Joined into one module, they need not import each other.
        "script": re.sub(r"(?m)^import .*\n", "", "\n".join(map(own, _SCRIPTS))),
    }
    return environment.from_string(own("page.html"), globals=parts)
