"""What the page asks to see. None of it changes the project."""

import json
from contextlib import suppress
from typing import Annotated, Any

from pydantic import Field
from starlette.responses import Response

import radioshed
from radioshed.errors import InputError
from radioshed.studies.sites import local_terrain
from radioshed.web.forms import forms_for
from radioshed.web.mapper import Shown
from radioshed.web.pictures import Spot, View, layer_png, profile_svg, relief_jpeg
from radioshed.web.planner import Planner

Json = dict[str, Any]
Pixels = Annotated[int, Field(ge=150, le=4000)]

_WIDEST_RELIEF_M = 600_000.0  # in radius; a wider view would read a country's terrain


class Views:
    def __init__(self, planner: Planner) -> None:
        self._planner = planner

    def forms(self, model: str | None = None, system: str | None = None) -> Json:
        return forms_for(model, system)

    def extent(self) -> Json:
        """Of the terrain's files."""
        with suppress(InputError):  # the map reports it
            return {"extent": local_terrain(self._planner.scenario).extent}
        return {"extent": None}

    def picture(self, layer: str, view: View) -> Response:
        """Its header `X-Picture` has the legend, and the revision that it shows."""
        if (shown := self._shown) is None or layer not in shown.layers:
            return Response(status_code=204)
        painted = shown.layers[layer].painted(view)
        about = {
            "revision": shown.revision,
            "unit": shown.layers[layer].palette.unit,
            "legend": [
                {"colour": each.colour, "label": each.label[:60]} for each in painted.legend
            ],
        }
        return Response(layer_png(painted), 200, {"X-Picture": json.dumps(about)}, "image/png")

    def relief(self, view: View) -> Response:
        """From local files and those that the map has read: looking around fetches nothing."""
        (middle, radius_m), files = view.disc, []
        if radius_m <= _WIDEST_RELIEF_M:
            with suppress(InputError):
                ranks = local_terrain(self._planner.scenario).near(middle, radius_m)
                files = [file for rank in ranks for file in rank]
            local, shown = {file.path for file in files}, self._shown
            files += [f for f in (shown.map.terrain_files if shown else ()) if f.path not in local]
        content = relief_jpeg(view, files)
        return Response(content, 200 if content else 204, media_type="image/jpeg")

    def values(self, spot: Spot, layer: str | None = None) -> Json:
        """Of one layer or of all, in words."""
        layers = shown.layers if (shown := self._shown) else {}
        return {
            title: each.text_at(spot) for title, each in layers.items() if layer in (None, title)
        }

    def centre(self, spot: Spot) -> Json:
        """Of the pixel that was clicked: there a path has the map's figures."""
        return (spot.centred_on(shown.map.grid) if (shown := self._shown) else spot).model_dump()

    def path(self, spot: Spot, width: Pixels, height: Pixels) -> Json:
        """What `radioshed link` gives for a place, with its picture in place of its profile."""
        link = radioshed.link(self._planner.scenario, (spot.lat, spot.lon))
        figures = {key: value for key, value in link.items() if key not in ("profile", "rays")}
        return figures | {"svg": profile_svg(link, width, height).decode()}

    @property
    def _shown(self) -> Shown | None:
        return self._planner.mapper.shown
