"""Changes to a scenario's TOML that leave the rest of the text, and its comments, as it was."""

import itertools
import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.items import AoT, Comment, InlineTable, Table, Whitespace

from radioshed.errors import InputError, Place

_DECIMAL_COMMA = re.compile(r"[-+]?(\d+,(\d{1,2}|\d{4,})|0,\d+)")  # 1,000 is in doubt
_MARK = "\0"  # TOML cannot hold it


def typed_value(text: str) -> Any:
    """What a user means by the text of a field: TOML, a list without its brackets, or else text."""
    text = text.strip().replace("−", "-")
    if _DECIMAL_COMMA.fullmatch(text):
        return float(text.replace(",", "."))
    if re.fullmatch(r"[-+]?0\d+(\.\d+)?|[-+]?\.\d+|[-+]?\d+\.", text):  # no TOML, but numbers
        return float(text)
    is_in_doubt = re.fullmatch(r"[-+]?\d+,\d{3}", text)
    for form in [text] if is_in_doubt or "," not in text else [text, f"[{text}]"]:
        try:
            return tomllib.loads(f"value = {form}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            continue
    return text or None


class Document:
    def __init__(self, text: str) -> None:
        self._root = tomlkit.parse(text if text.endswith("\n") else f"{text}\n")

    @property
    def text(self) -> str:
        return self._root.as_string()

    def set(self, place: Place, value: Any) -> None:
        """None removes a key or an entry, and then the table if that leaves it empty."""
        *outer, key = place
        table: Any = self._root
        try:
            for depth, name in enumerate(outer):
                if isinstance(name, str) and name not in table:
                    if value is None:
                        return
                    _add(table, name, tomlkit.inline_table() if depth else tomlkit.table())
                table = table[name]
            if value is None:
                self._remove(table, place)
            elif isinstance(key, int) or key in table:
                table[key] = _inline(value)
            else:
                _add(table, key, _inline(value))
        except (TypeError, LookupError, AttributeError):
            words = ".".join(map(str, place))
            raise InputError(f"The scenario has no place for {words}. Reload the page.") from None

    def append(self, name: str, values: Mapping[str, Any]) -> None:
        """Add an entry to a list of tables. A single table becomes the list's first entry."""
        entries = self._root.get(name)
        if isinstance(entries, list) and not isinstance(entries, AoT):
            entries.append(_inline(values))
            return
        if isinstance(entries, InlineTable):
            self._root[name] = _inline([entries.unwrap(), values])
            return
        if isinstance(entries, Table):
            header = rf"(?m)^([ \t]*)\[[ \t]*{name}[ \t]*\]"
            self._root = tomlkit.parse(re.sub(header, rf"\1[[{name}]]", self.text))
        entry = tomlkit.table()
        entry.update({key: _inline(each) for key, each in values.items()})
        before, kept, rest = self.text.rstrip() + "\n", "", ""
        if entries := self._root.get(name):
            before, kept, rest = self._around_the_end(entries[-1])
        added = f"\n[[{name}]]\n{entry.as_string()}"
        self._root = tomlkit.parse(f"{before}{added}{kept}{rest}".lstrip("\n"))

    def _remove(self, table: Any, place: Place) -> None:
        *outer, key = place
        if isinstance(key, str) and key not in table:
            return
        if isinstance(item := table[key], Table) and not item.is_super_table():
            self._remove_table(item)
            return
        del table[key]
        if outer and not len(table) and not isinstance(outer[-1], int):
            self.set(tuple(outer), None)

    def _remove_table(self, table: Table) -> None:
        table.trivia.indent += _MARK
        through, kept, rest = self._around_the_end(table)
        before = through.partition(_MARK)[0]
        # A comment above it stays, but must not seem to be about the next table.
        gap = "\n" * before[:-1].rpartition("\n")[2].lstrip().startswith("#")
        self._root = tomlkit.parse(before + gap + kept.lstrip("\n") + rest)

    def _around_the_end(self, table: Any) -> tuple[str, str, str]:
        """The text up to a table's end; the comments after a blank line there; and the rest."""
        while table.value.body and isinstance(inner := table.value.body[-1][1], Table | AoT):
            table = inner[-1] if isinstance(inner, AoT) else inner
        after = itertools.dropwhile(lambda each: isinstance(each[1], Comment), _trailing(table))
        kept = "".join(item.as_string() for _, item in after)
        table.value.body.append((None, Whitespace(f"{_MARK}\n")))
        through, _, rest = self.text.rpartition(f"{_MARK}\n")
        return through.removesuffix(kept), kept, rest


def _trailing(table: Table) -> list[Any]:
    """The blank lines and comments at a table's end, which tomlkit counts as its own."""
    is_trivia = (Comment, Whitespace)
    found = itertools.takewhile(lambda each: isinstance(each[1], is_trivia), table.value.body[::-1])
    return list(found)[::-1]


def _add(table: Any, key: str, item: Any) -> None:
    """Before the table's trailing comments, which may be about the next table."""
    trailing = _trailing(table) if isinstance(table, Table) else []
    if trailing:
        del table.value.body[-len(trailing) :]
    table[key] = item
    if trailing:
        table.value.body.extend(trailing)


def _inline(value: Any) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _inline(each) for key, each in value.items() if each is not None})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return value
