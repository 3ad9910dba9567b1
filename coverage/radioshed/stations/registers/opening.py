"""A register's file as a table, with the layout by which to read it."""

from collections.abc import Callable
from pathlib import Path

from radioshed.io.tables.reading import read_table
from radioshed.io.tables.table import TextTable, squashed
from radioshed.stations.registers import presets
from radioshed.stations.registers.notices import is_notice_file, read_notices
from radioshed.stations.registers.presets import Preset
from radioshed.stations.registers.quantities import recognise
from radioshed.stations.registers.settings import RegisterSettings, as_list
from radioshed.stations.registers.splat import read_splat


def open_register(
    path: Path, settings: RegisterSettings, check_rows: Callable[[int], None]
) -> tuple[TextTable, Preset]:
    name = settings.preset
    is_named = name not in (None, presets.NO_PRESET)
    layout = presets.overlaid(
        presets.load_preset(name) if name and is_named else Preset(), settings
    )
    if _is_splat(path):
        layout = layout.model_copy(update={"west_positive": True})
    table = _table(path, layout, settings.sheet, check_rows)
    if name is None and (name := presets.matching_preset(table)):
        layout = presets.overlaid(presets.load_preset(name), settings)
        table.assumptions.append(
            f"{path}: read by the preset {name} ({layout.title}), whose headers it has; "
            f'preset = "{presets.NO_PRESET}" turns that off.'
        )
    if name and name != presets.NO_PRESET:
        table.files.append(str(presets.preset_file(name)))
        table.assumptions += [f"{Path(name).name}: {note}" for note in layout.notes]
    return table, layout


def _is_splat(path: Path) -> bool:
    return path.suffix.lower() == ".qth"


def _table(
    path: Path, layout: Preset, sheet: str | int | None, check_rows: Callable[[int], None]
) -> TextTable:
    if _is_splat(path):
        return read_splat(path, layout.encoding)
    if is_notice_file(path):
        return read_notices(path, layout.encoding)
    references = (each for given in layout.columns.values() for each in as_list(given))
    named = {squashed(each) for each in (*references, *layout.recognize) if isinstance(each, str)}
    return read_table(
        path,
        encoding=layout.encoding,
        sheet=sheet,
        decimal=layout.decimal,
        separator=layout.separator,
        header=layout.header,
        check_rows=check_rows,
        is_known=lambda header: squashed(header) in named or bool(recognise(header)),
    )
