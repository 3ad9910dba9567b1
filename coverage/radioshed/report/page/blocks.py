"""Paragraphs, lists, tables and pictures as HTML."""

import base64
import math
import re
import zlib
from collections.abc import Sequence
from html import escape
from numbers import Integral, Real

import numpy as np

from radioshed.report.page.content import Bullets, Cell, Picture, PolarPattern, Table, Verdict

MOST_ROWS = 5000
PATTERN_RANGE_DB = 30.0  # from the rim of a pattern's plot to its centre
_PATTERN_RADIUS = 90
_MOST_NARROW_COLUMNS = 4  # more do not fit a phone
_MOST_SHORT_LETTERS = 20
_LONG_WORD = re.compile(r"\S{32,}")
_SIGNS = {Verdict.PASS: "✓", Verdict.FAIL: "✗", Verdict.INCOMPLETE: "?"}


def block_html(block: str | Bullets | Table | Picture) -> str:
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Bullets):
        items = "".join(f"<li>{escape(item)}" for item in block.items[:MOST_ROWS])
        return f"<ul>{items}</ul>{_left_out(len(block.items))}"
    if isinstance(block, Picture):
        caption = escape(block.caption)
        image = f'<img src="{data_url("image/png", block.png)}" alt="{caption}">'
        return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"
    return f"<p>{escape(block)}</p>"


def verdict_html(verdict: Verdict | str) -> str:
    """A sign and a word, so that it can be read without colour."""
    verdict = Verdict(verdict)
    return f'<span class="verdict {verdict}">{_SIGNS[verdict]} {verdict.capitalize()}</span>'


def data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _table(table: Table) -> str:
    rows, count = table.rows[:MOST_ROWS], len(table.columns)
    decimals = [table.decimals] * count if isinstance(table.decimals, int) else table.decimals
    starts = [_column_class([row[at] for row in rows]) for at in range(count)]
    head = "".join(
        f"<th{start}>{escape(name)}" for start, name in zip(starts, table.columns, strict=True)
    )
    body = "\n".join(
        "<tr>"
        + "".join(
            f"<td{start}>{_cell(cell, places)}"
            for start, cell, places in zip(starts, row, decimals, strict=True)
        )
        for row in rows
    )
    caption = f"<h3>{escape(table.caption)}</h3>" if table.caption else ""
    style, start = _as_cards(table.columns) if count > _MOST_NARROW_COLUMNS else ("", "<table>")
    return (
        f'{caption}{style}<div class="table" tabindex="0">{start}<thead><tr>{head}<tbody>{body}'
        f"</table></div>{_left_out(len(table.rows))}"
    )


def _column_class(cells: Sequence[Cell]) -> str:
    if any(map(_is_number, cells)):
        return " class=n"
    return " class=words" * any(isinstance(c, str) and len(c) > _MOST_SHORT_LETTERS for c in cells)


def _as_cards(columns: Sequence[str]) -> tuple[str, str]:
    """A style that gives each cell its column's heading, and the tag of a table that uses it."""
    name = f"t{zlib.crc32(repr(list(columns)).encode()):x}"
    headings = ("".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in each) for each in columns)
    rules = (f'.{name} td:nth-child({n}){{--heading:"{h}"}}' for n, h in enumerate(headings, 1))
    return f"<style>{''.join(rules)}</style>", f'<table class="wide {name}">'


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool)


def _left_out(count: int) -> str:
    note = f'<p class="note">Only the first {MOST_ROWS:,} of {count:,} are listed.</p>'
    return note if count > MOST_ROWS else ""


def _cell(cell: Cell, decimals: int | None) -> str:
    if isinstance(cell, Verdict):
        return verdict_html(cell)
    if isinstance(cell, PolarPattern):
        return _pattern(cell)
    if isinstance(cell, str):
        # A hash or the like may break anywhere; other words do not, so columns keep their width.
        return _LONG_WORD.sub(r'<span class="long">\g<0></span>', escape(cell))
    if cell is None or math.isnan(cell):
        return "&ndash;"
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    digits = ".10g" if decimals is None else f".{decimals}f"
    return format(cell, "," if isinstance(cell, Integral) else f"z,{digits}").replace("-", "−")


def _pattern(pattern: PolarPattern) -> str:
    radius = _PATTERN_RADIUS * np.clip(1.0 + np.array(pattern.gain_db) / PATTERN_RANGE_DB, 0, 1)
    azimuth = np.linspace(0.0, 2.0 * np.pi, len(radius), endpoint=False)
    corners = np.rint(np.column_stack([radius * np.sin(azimuth), -radius * np.cos(azimuth)]))
    steps = np.diff(corners.astype(int), axis=0, prepend=0).ravel().tolist()
    path = " ".join(map(str, steps)).replace(" -", "-")
    return (
        f'<svg class=polar viewBox="-99 -99 198 198"><use href="#rings"/><path d="m{path}z"/></svg>'
    )
