"""Building XML, with all text escaped."""

import re
from typing import Any
from xml.etree.ElementTree import Element, indent, tostring

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def element(tag: str, /, *content: Element | str, **attributes: Any) -> Element:
    """An element with these children, or this text."""
    made = Element(tag, {key: str(value) for key, value in attributes.items()})
    for each in content:
        if isinstance(each, str):
            made.text = each
        else:
            made.append(each)
    return made


def as_xml(root: Element) -> str:
    """Characters that XML cannot hold become the replacement character."""
    indent(root, space=" ")
    return _NOT_IN_XML.sub("\ufffd", tostring(root, encoding="unicode")) + "\n"
