"""What the documents of QGIS have in common."""

from typing import Any
from xml.etree.ElementTree import Element

from radioshed.report.markup import element

VERSION = "3.22.0"  # the oldest that is tested; a later number makes older programs warn


def style_document(*parts: Element, **attributes: Any) -> Element:
    return element("qgis", *parts, version=VERSION, **attributes)


def rgba(colour: str, opacity: float = 1.0) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))
