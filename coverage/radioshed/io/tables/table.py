"""A table of text cells that remembers where in its file each row stood."""

import functools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from radioshed.errors import InputError, suggestion
from radioshed.io.tables.text import unaccented

_NO_VALUE = frozenset(
    (
        "",
        "-",
        "--",
        "\u2013",
        "\u2014",
        "?",
        "n/a",
        "#n/a",
        "n.a.",
        "na",
        "nan",
        "null",
        "none",
        "\\n",
    )
)
UNNAMED = "column"  # with its number, the header of a column in a file that has none
_WITH_STROKES = str.maketrans("łøđħı", "lodhi")
_VALUE = re.compile(r"(?<== )'[^']*'|(?<=channel )'[^']*'|(?<![\w'])-?\d[\d.e+]*")
_SETTING = re.compile(r" Set |set units")  # in a cause whose cure is one setting for all rows
_MOST_FAULTS_EXPLAINED = 100
_MOST_REPEATS = 5
_LONGEST_HEADER = 200
_LONGEST_ROW_LIST = 160


def words(header: str) -> list[str]:
    """The words of a header in lower case, without accents or punctuation."""
    return re.findall(
        r"[^\W_]+", unaccented(header[:_LONGEST_HEADER]).casefold().translate(_WITH_STROKES)
    )


@functools.lru_cache(maxsize=4096)
def squashed(header: str) -> str:
    """What is left of a header when case, accents, spaces and punctuation do not count."""
    return "".join(words(header))


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or holds a mark for no value such as `-`, `n/a` or `NULL`."""
    return len(cell) < 5 and cell.lower() in _NO_VALUE


@dataclass
class TextTable:
    """Rows as wide as the header, whose cells have no spaces around them."""

    name: str
    headers: list[str]
    rows: list[list[str]]
    row_numbers: list[int]  # as an editor or a spreadsheet counts them
    assumptions: list[str] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)  # by index in `rows`
    files: list[str] = field(default_factory=list)  # all that were read
    decimal: str | None = None  # the decimal mark, if it was given
    stored_numbers: set[str] = field(default_factory=set)  # cells whose point is surely decimal
    layer_crs: str | None = None  # of a point layer, whose last two columns are x and y; or ""
    row_word: str = "row"

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def origin(self, index: int) -> str:
        return f"{self.name}, {self.row_word} {self.row_numbers[index]}"

    def label(self, column: int) -> str:
        """The name by which `column` finds this column again."""
        header = self.headers[column]
        repeat = self.headers[: column + 1].count(header)
        return header if repeat == 1 and header else f"{header}#{repeat}"

    def find(self, reference: str | int) -> int | None:
        """A column's index, from its header, `header#2` for its repeat, or its number from 1."""
        if isinstance(reference, int):
            return reference - 1 if 1 <= reference <= len(self.headers) else None
        if reference in self.headers:
            return self.headers.index(reference)
        repeated = re.fullmatch(r"(.*)#([1-9]\d{0,3})", reference)
        header, skipped = (repeated[1], int(repeated[2]) - 1) if repeated else (reference, 0)
        wanted = squashed(header)
        found = [at for at, other in enumerate(self.headers) if squashed(other) == wanted]
        if not found and reference.isdecimal() and len(reference) < 5:
            return self.find(int(reference))
        return found[skipped] if skipped < len(found) else None

    def column(self, reference: str | int) -> int:
        """As `find`, but a column that is not there is an `InputError`."""
        if (found := self.find(reference)) is None:
            cure = suggestion(str(reference), (header[:40] for header in self.headers if header))
            raise InputError(f"{self.name}: has no column {reference!r}. {cure}")
        return found

    def explain(self, faults: Mapping[int, str]) -> str:
        """One line for each invalid row, or for many rows whose causes differ only in a value."""
        kinds = {cause: _VALUE.sub("", cause) for cause in set(faults.values())}
        by_kind: dict[str, list[int]] = {}
        for at in sorted(faults):
            by_kind.setdefault(kinds[faults[at]], []).append(at)
        groups = sorted(
            group
            for kind, rows in by_kind.items()
            for group in (
                [rows]
                if len(rows) > _MOST_REPEATS or _SETTING.search(kind)
                else [[at] for at in rows]
            )
        )
        lines = []
        for rows in groups[:_MOST_FAULTS_EXPLAINED]:
            is_same = all(faults[at] == faults[rows[0]] for at in rows)
            example = "" if is_same else f"for example, in {self.describe_rows(rows[:1])}, "
            lines.append(f"{self.name}, {self._some_rows(rows)}: {example}{faults[rows[0]]}")
        if rest := [at for rows in groups[_MOST_FAULTS_EXPLAINED:] for at in rows]:
            lines.append(f"{self.name}: also at fault: {self._some_rows(rest)}.")
        return "\n".join(dict.fromkeys(lines))

    def place_of(self, indices: Collection[int]) -> str:
        """The start of a note on these rows: the name alone for all, and a long list cut short."""
        is_whole = len(set(indices)) == len(self.rows)
        return self.name if is_whole else f"{self.name}, {self._some_rows(indices)}"

    def _some_rows(self, indices: Collection[int]) -> str:
        listed = self.describe_rows(indices)
        if len(listed) <= _LONGEST_ROW_LIST:
            return listed
        return f"{listed[:_LONGEST_ROW_LIST].rpartition(',')[0]}... ({len(set(indices)):,} in all)"

    def describe_rows(self, indices: Iterable[int]) -> str:
        """Such as `rows 3, 7-9`."""
        return describe_numbers(self.row_word, sorted({self.row_numbers[at] for at in indices}))


def describe_numbers(word: str, numbers: Sequence[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    listed = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
    return f"{word}{'s' if len(numbers) > 1 else ''} {listed}"
