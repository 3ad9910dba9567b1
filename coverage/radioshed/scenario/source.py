"""A scenario's text: reading it, changing keys from the command line, finding a key's line."""

import logging
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from radioshed.errors import InputError, Place, suggestion
from radioshed.io.tables.text import decode_verbatim

_HEADER = re.compile(r"\s*(\[\[?)\s*([\w.-]+)\s*\]")
_KEY = re.compile(r"""\s*["']?([\w.-]+)["']?\s*=""")
_TYPOGRAPHY = re.compile("[\xa0\u2009\u200b\u202f\u2013\u2212\u2018-\u201e]")
_LARGEST_BYTES = 64 * 2**20
_NOT_OF_A_REGISTER = "--set cannot change a register's station: edit its row."


@dataclass(frozen=True)
class Source:
    """Where a scenario came from."""

    name: str = "scenario"
    folder: Path = field(default_factory=Path.cwd)
    lines: Mapping[Place, int] = field(default_factory=dict)
    overridden: frozenset[Place] = frozenset()
    # The entry of each transmitter, since an entry with a list of azimuths gives several.
    entry_numbers: Mapping[str | int, int] = field(default_factory=dict)

    def origin(self, place: Place) -> str:
        """The file and line of a key, or of the nearest table above it."""
        if place[:1] == ("transmitters",) and len(place) > 1:
            place = (place[0], self.entry_numbers.get(place[1], place[1]), *place[2:])
        for depth in range(len(place), 0, -1):
            if place[:depth] in self.overridden:
                return f"{self.name}, --set {'.'.join(map(str, place[:depth]))}"
            if place[:depth] in self.lines:
                return f"{self.name}, line {self.lines[place[:depth]]}"
        if place in {changed[: len(place)] for changed in self.overridden}:
            return f"{self.name}, --set {'.'.join(map(str, place))}"
        return f"{self.name}, {'.'.join(map(str, place))}" if place else self.name


def read_scenario(path: Path, overrides: Mapping[str, Any]) -> tuple[dict[str, Any], Source]:
    """The tables of a scenario file, with dotted keys such as `area.radius_km` overridden."""
    return parse_scenario(read_text(path), path, overrides)


def parse_scenario(
    text: str, path: Path, overrides: Mapping[str, Any]
) -> tuple[dict[str, Any], Source]:
    """The same, of a text that stands for that file."""
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}. {_toml_advice(text, error)}") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply for a scenario. Check its brackets.") from None
    changed = [place for key, value in overrides.items() for place in _set(tables, key, value)]
    return tables, Source(str(path), path.absolute().parent, _key_lines(text), frozenset(changed))


def parse_override(assignment: str) -> tuple[str, Any]:
    """Split `KEY=VALUE`. The value is TOML or, failing that, bare text; None if it is empty."""
    key, equals, value = (part.strip() for part in assignment.partition("="))
    if not key or not equals:
        raise InputError(f"--set {assignment}: write KEY=VALUE, as in --set receiver.height_m=1.5.")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return key, value or None


def _toml_advice(text: str, error: tomllib.TOMLDecodeError) -> str:
    """Advice for a TOML error. It names characters from word processors, which are hard to see."""
    place = re.search(r"at line (\d+)", str(error))
    if place and (odd := _TYPOGRAPHY.search(text.split("\n")[int(place[1]) - 1])):
        return f"That line has a {unicodedata.name(odd[0]).lower()}. Type it again as plain text."
    return (
        "Put text in quotes, write decimals with a point, give each key once, and use / in paths."
    )


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Name a scenario file; "
            "`radioshed init DIR` writes one."
        ) from None
    if len(content) > _LARGEST_BYTES:
        raise InputError(
            f"{path}: larger than 64 MB, which is too large for a scenario. Name the TOML file."
        )
    text, guesses = decode_verbatim(content, str(path))  # a path must keep its exact characters
    for guess in guesses:
        logging.getLogger("radioshed").warning(guess)
    return text


def _key_lines(text: str) -> dict[Place, int]:
    lines: dict[Place, int] = {}
    last_entry: dict[Place, int] = {}  # of each list of tables
    table: Place = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _HEADER.match(line):
            table, names = (), header[2].split(".")
            for depth, name in enumerate(names, start=1):
                table = (*table, name)
                lines.setdefault(table, number)
                if header[1] == "[[" and depth == len(names):
                    last_entry[table] = last_entry.get(table, -1) + 1
                if table in last_entry:
                    table = (*table, last_entry[table])
            lines.setdefault(table, number)
        elif key := _KEY.match(line):
            lines.setdefault((*table, *key[1].split(".")), number)
    return lines


def _set(tables: dict[str, Any], key: str, value: Any) -> list[Place]:
    """Set a dotted key, or remove it for None.

    In a list of tables, pick one by number or name, or else take all.
    """
    *outer, last = re.sub(r"\[(\d+)\]", r".\1", key).split(".")
    entries = tables.get(outer[0]) if outer else None
    if outer[:1] == ["transmitters"] and not entries:
        raise InputError(f"--set {key}: the scenario has no [[transmitters]]. {_NOT_OF_A_REGISTER}")
    targets: dict[Place, dict[str, Any]] = {(): tables}
    if entries and isinstance(entries, list) and all(isinstance(each, dict) for each in entries):
        if outer[0] == "stations":  # registers have numbers and inner tables, but no names
            depth = 2 if "".join(outer[1:2]).isdigit() else 1
            names = [str(number) for number in range(len(entries))]
        else:
            depth, names = len(outer), [str(entry.get("name")) for entry in entries]
        wanted = ".".join(outer[1:depth])
        chosen = [i for i, name in enumerate(names) if wanted in ("", name)]
        chosen = chosen or [i for i in range(len(names)) if wanted == str(i)]
        if not chosen:
            is_of_a_register = "stations" in tables and outer[0] == "transmitters"
            raise InputError(
                f"--set {key}: {outer[0]} has no entry {wanted!r} (numbers count from 0). "
                + suggestion(wanted, names)
                + (f" {_NOT_OF_A_REGISTER}" if is_of_a_register else "")
            )
        targets, outer = {(outer[0], index): entries[index] for index in chosen}, outer[depth:]
    for name in outer:
        targets = {(*place, name): table.setdefault(name, {}) for place, table in targets.items()}
        if not all(isinstance(table, dict) for table in targets.values()):
            raise InputError(f"--set {key}: {name} is a value, not a table. Check the key.")
    _assign(list(targets.values()), last, value, key)
    return [(*place, last) for place in targets]


def _assign(tables: list[dict[str, Any]], name: str, value: Any, key: str) -> None:
    if value is None and not any(name in table for table in tables):
        raise InputError(
            f"--set {key}=: there is no such key to remove. Check it, or give a value."
        )
    for table in tables:
        if value is None:
            table.pop(name, None)
        else:
            table[name] = value
