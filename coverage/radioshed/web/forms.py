"""The page's forms, from the schemas of the scenario, the model and the antennas."""

import functools
import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from radioshed.data.tables import DATA_FOLDER
from radioshed.io.tables.position_columns import KEYS as POSITION_KEYS
from radioshed.models.registry import MODELS, model_class
from radioshed.planning.system_files import built_in_system, system_names
from radioshed.scenario.model_settings import OF_THE_TRANSMITTER, table_of
from radioshed.scenario.scenario import Scenario
from radioshed.stations.antennas.inline import TYPES
from radioshed.stations.channels import raster_names
from radioshed.stations.registers.presets import shipped_presets
from radioshed.stations.registers.quantities import quantity_keys
from radioshed.stations.transmitter import ERP_KW_FROM
from radioshed.terrain.copernicus import PRODUCTS

Json = dict[str, Any]

_WITHOUT_A_FORM = ("cluster", "compute")
_UNITS = {
    **{"km2": "km²", "km": "km", "m": "m", "mhz": "MHz", "kw": "kW", "w": "W", "v": "V", "k": "K"},
    **{"db": "dB", "dbw": "dBW", "dbm": "dBm", "dbi": "dBi", "dbuvm": "dBµV/m", "deg": "°"},
    **{"us": "µs", "percent": "%", "hpa": "hPa"},
}
_WORDS = {word: word.upper() for word in ("erp", "eirp", "emrp", "sfn", "crs", "fft", "snr", "url")}
_WORDS |= {"lat": "latitude", "lon": "longitude", "amsl": "above sea", "h": "H", "v": "V"}
_WORDS |= {"delta": "Δ", "n": "N", "n0": "N₀", "compat": "compatibility"}


@functools.lru_cache(maxsize=16)
def forms_for(model: str | None, system: str | None) -> Json:
    """The fields of each table, with the settings of this model and the choices of this system."""
    schema = Scenario.model_json_schema()
    tables: dict[str, list[Json]] = {"": []}
    for key, declared in schema["properties"].items():
        if inner := _inner_table(declared, schema["$defs"], may_be_listed=True):
            tables[key] = list(_fields(inner, schema["$defs"], key))
        else:
            tables[""].append(_field(key, declared, ""))
    if model in MODELS:
        _add_settings_of(model, tables)
    offered: dict[tuple[str, str], list] = {
        ("propagation", "model"): [*MODELS],
        ("service", "system"): system_names(),
        ("transmitters", "system"): system_names(),
        ("stations", "preset"): [*shipped_presets(), "none"],
    }
    if system in system_names():
        choices = built_in_system(system, "").choices
        offered |= {("service", key): list(values) for key, values in choices.items()}
    for table, fields in tables.items():
        for field in fields:
            if values := offered.get((table, *field["place"])):  # type: ignore[arg-type]
                field |= {"kind": "choice", "choices": values}
    return {
        "tables": {
            name: {"title": _label(name)[0] if name else "Project", "fields": fields}
            for name, fields in tables.items()
            if name not in _WITHOUT_A_FORM
        },
        "antennas": {
            name: list(_fields(own := design.model_json_schema(), own.get("$defs", {}), "antenna"))
            for name, design in TYPES.items()
        },
        "powers": [*ERP_KW_FROM],
        "quantities": ["name", *POSITION_KEYS, *sorted(set(quantity_keys()) - {"name"})],
        "rasters": raster_names(),
        "fetchedTerrain": [*PRODUCTS],
    }


def _add_settings_of(model: str, tables: Mapping[str, list[Json]]) -> None:
    declared = model_class(model)
    for name, schema in declared.model_json_schema()["properties"].items():
        table, key = table_of(name)
        is_listed = any(field["place"] == [key] for field in tables[table])
        if not is_listed and name not in OF_THE_TRANSMITTER | declared.single_path_settings:
            tables[table].append(_field(key, schema, table))


def _fields(schema: Json, definitions: Json, table: str) -> Iterator[Json]:
    for key, declared in schema["properties"].items():
        if inner := _inner_table(declared, definitions):
            for field in _fields(inner, definitions, f"{table}.{key}"):
                label = f"{_label(key)[0]}: {field['label']}"
                yield field | {"place": [key, *field["place"]], "label": label, "isNeeded": False}
        else:
            yield _field(key, declared, table) | {"isNeeded": key in schema.get("required", ())}


def _inner_table(declared: Json, definitions: Json, may_be_listed: bool = False) -> Json | None:
    for choice in declared.get("anyOf", [declared]):
        held = choice.get("items", choice) if may_be_listed else choice
        if "$ref" in held:
            return definitions[held["$ref"].rpartition("/")[2]]
    return None


def _field(key: str, declared: Json, table: str) -> Json:
    """Its kind says how it is typed: `text` is taken as it stands, and `value` as TOML."""
    label, unit = _label(key)
    field: Json = {"place": [key], "label": label, "unit": unit, "help": _meaning(table, key)}
    field |= {"default": declared.get("default"), "kind": "value"}
    forms = [each for each in declared.get("anyOf", [declared]) if each.get("type") != "null"]
    if len(forms) > 1:
        return field
    (form,) = forms
    if "enum" in form or form.get("type") == "boolean":
        return field | {"kind": "choice", "choices": form.get("enum", [True, False])}
    if form.get("type") == "array" and "enum" in form.get("items", ()):
        return field | {"kind": "several", "choices": form["items"]["enum"]}
    if form.get("type") == "array":
        return field | {"kind": "paths" if key == "path" else "list"}
    return field | {"kind": "text"} if form.get("type") == "string" else field


def _label(key: str) -> tuple[str, str]:
    """A key's words, and its unit."""
    words = key.split("_")
    unit = _UNITS[words.pop()] if len(words) > 1 and words[-1] in _UNITS else ""
    text = " ".join(_WORDS.get(word, word) for word in words).replace("Δ N", "ΔN")
    return text[0].upper() + text[1:], unit


def _meaning(table: str, key: str) -> str:
    """From the manual, without its markup."""
    meaning = _meanings().get(table, {}).get(key, "")
    text = meaning["meaning"] if isinstance(meaning, dict) else meaning
    return re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", text).replace("`", "")


@functools.cache
def _meanings() -> Json:
    path = DATA_FOLDER / "scenario_meanings.toml"
    if not path.exists():  # a checkout keeps it beside the script that writes the manual's page
        path = DATA_FOLDER.parents[2] / "workflows" / path.name
    return tomllib.loads(path.read_text(encoding="utf-8"))["meanings"]
