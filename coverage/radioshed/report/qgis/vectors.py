"""The styles of vector layers for QGIS, which finds them inside the GeoPackage."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from radioshed.io.gpkg_reading import StoredLayer
from radioshed.io.gpkg_tables import replace_styles, writing
from radioshed.report.markup import as_xml, element
from radioshed.report.qgis.documents import rgba, style_document
from radioshed.report.vector_styles import Symbol, VectorStyle

_WHITE = "#ffffff"
_AROUND_A_POINT, _HORIZONTAL = 0, 4  # placements of labels


@dataclass(frozen=True)
class StyledVector:
    layer: StoredLayer
    style: VectorStyle

    @property
    def is_point(self) -> bool:
        return self.layer.kind.endswith("POINT")

    @property
    def attributes(self) -> dict[str, int]:
        return {"labelsEnabled": int(self.style.label_column is not None)}

    def parts(self) -> list[Element]:
        style = self.style
        symbols = element("symbols", *(self._symbol(*each) for each in enumerate(style.symbols)))
        if style.column is None:
            renderer = element("renderer-v2", symbols, type="singleSymbol")
        else:
            categories = (
                element("category", symbol=at, value=_value(each), label=each.label, render="true")
                for at, each in enumerate(style.symbols)
            )
            content = element("categories", *categories), symbols
            renderer = element("renderer-v2", *content, type="categorizedSymbol", attr=style.column)
        return [renderer, self._labels()] if style.label_column else [renderer]

    def _symbol(self, number: int, symbol: Symbol) -> Element:
        colour, width_mm = rgba(symbol.colour), symbol.width_mm
        stroke = "dash" if symbol.is_dashed else "solid" if width_mm else "no"
        if self.is_point:
            kind, painter = "marker", "SimpleMarker"
            settings = {"name": "circle" if width_mm else "triangle", "size": width_mm or 4.2}
            settings |= {"color": colour, "outline_color": rgba(_WHITE), "outline_width": 0.3}
        elif self.layer.kind.endswith("LINESTRING"):
            kind, painter = "line", "SimpleLine"
            settings = {"line_color": colour, "line_width": width_mm, "line_style": stroke}
        else:
            kind, painter = "fill", "SimpleFill"
            settings = {
                "color": rgba(symbol.colour, symbol.fill_opacity),
                "style": "solid" if symbol.fill_opacity else "no",
                "outline_color": colour,
                "outline_width": width_mm,
                "outline_style": stroke,
            }
        options = (element("Option", name=k, value=v, type="QString") for k, v in settings.items())
        layer = element("layer", element("Option", *options, type="Map"), **{"class": painter})
        return element("symbol", layer, name=number, type=kind, alpha=1)

    def _labels(self) -> Element:
        halo = element("text-buffer", bufferDraw=1, bufferSize=0.8, bufferColor=rgba(_WHITE))
        text = element(
            "text-style",
            halo,
            fieldName=self.style.label_column,
            isExpression=0,
            allowHtml=0,
            fontFamily="Sans Serif",
            fontSize=9,
            fontWeight=75 if self.is_point else 50,
            textColor=rgba("#111111" if self.is_point else "#333333"),
        )
        placement = element(
            "placement",
            placement=_AROUND_A_POINT if self.is_point else _HORIZONTAL,
            dist=2 if self.is_point else 0,
            priority=8 if self.is_point else 3,
        )
        settings = text, element("text-format"), placement, element("rendering", drawLabels=1)
        return element("labeling", element("settings", *settings), type="simple")


def _value(symbol: Symbol) -> str:
    """QGIS compares values as text, and writes a whole number without its point."""
    return repr(symbol.value).removesuffix(".0") if type(symbol.value) is float else symbol.value


def store_styles(path: Path, vectors: Sequence[StyledVector]) -> None:
    """Styles that a user has saved in the file are kept."""
    styles = [
        (each.layer.name, as_xml(style_document(*each.parts(), **each.attributes)))
        for each in vectors
    ]
    with writing(path) as database:
        replace_styles(database, styles)
