"""The name of a station's system, from the ways in which registers and people spell it."""

import functools
import re

from radioshed.data.tables import toml_table
from radioshed.io.tables.table import squashed

_BAND = r"(?:(?:b|band|n)\d{1,3}|\d{3,4}(?:mhz)?)?"


def _matching(text: str, group: str) -> str | None:
    forms, plain = toml_table("system_names")[group], squashed(text)
    return next((name for name in forms if re.fullmatch(f"(?:{forms[name]}){_BAND}", plain)), None)


@functools.lru_cache(maxsize=1024)
def system_named(text: str) -> str | None:
    """The built-in system that `text` spells, or `text` itself if it names a TOML file."""
    return text if text.lower().endswith(".toml") else _matching(text, "built_in")


@functools.lru_cache(maxsize=1024)
def is_other_system(text: str) -> bool:
    """Whether `text` names a real system that has no planning numbers here, such as GSM."""
    return system_named(text) is None and _matching(text, "others") is not None


def checked_system(text: str) -> str:
    if name := system_named(text):
        return name
    cause = "has no planning numbers" if is_other_system(text) else "is not known"
    raise ValueError(
        f"system = {text!r:.40} {cause}. Choose from "
        f"{', '.join(sorted(toml_table('system_names')['built_in']))}, or name a .toml file."
    )
