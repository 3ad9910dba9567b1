"""Write docs/scenario.md from the schema and from the words in scenario_meanings.toml.

python workflows/make_scenario_reference.py
"""

import json
import tomllib
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from radioshed.models.registry import MODELS, model_class
from radioshed.scenario.model_settings import OF_THE_TRANSMITTER, table_of
from radioshed.scenario.scenario import Scenario

PAGE = Path(__file__).parents[1] / "docs" / "scenario.md"
WORDS = tomllib.loads(Path(__file__).with_name("scenario_meanings.toml").read_text("utf-8"))

Schema = dict[str, Any]
_TYPES = {"string": "text", "boolean": "true or false", "object": "table"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


class Declaration(NamedTuple):
    """A key as the scenario's own schema has it, or as one model does."""

    model: str | None
    values: str
    default: str


Tables = dict[str, dict[str, list[Declaration]]]


def declared_keys() -> Tables:
    """Every key by its table, of which the top level has the name ""."""
    tables: Tables = defaultdict(lambda: defaultdict(list))
    schema = Scenario.model_json_schema()
    _add_table(tables, "", schema, schema["$defs"])
    own = {(table, key) for table, keys in tables.items() for key in keys}
    for model in MODELS:
        declared = model_class(model)
        schema = declared.model_json_schema()
        for name in schema["properties"]:
            table, key = table_of(name)
            if (table, key) not in own and name not in (
                OF_THE_TRANSMITTER | declared.single_path_settings
            ):
                tables[table][key].append(_declaration(model, schema, name))
    return tables


def _add_table(tables: Tables, name: str, schema: Schema, definitions: Schema) -> None:
    for key, field in schema["properties"].items():
        if inner := _inner_table(field):
            _add_table(tables, f"{name}.{key}".lstrip("."), definitions[inner], definitions)
        else:
            tables[name][key].append(_declaration(None, schema, key))


def _inner_table(field: Schema) -> str | None:
    for choice in field.get("anyOf", [field]):
        for held in (choice, choice.get("items"), choice.get("additionalProperties")):
            if isinstance(held, dict) and "$ref" in held:
                return str(held["$ref"]).rpartition("/")[2]
    return None


def _declaration(model: str | None, schema: Schema, key: str) -> Declaration:
    field = schema["properties"][key]
    default = "" if field.get("default") in (None, []) else _literal(field["default"])
    is_required = key in schema.get("required", ())
    return Declaration(model, _values(field), "required" if is_required else default)


def _literal(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, bool | str):
        return f"`{json.dumps(value)}`"
    return f"{value:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def _values(field: Schema) -> str:
    """The type and the range, in words."""
    if "anyOf" in field:
        return " or ".join(_values(choice) for choice in field["anyOf"] if choice["type"] != "null")
    if "enum" in field or "const" in field:
        return ", ".join(map(_literal, field.get("enum") or [field["const"]]))
    if field["type"] == "array":
        return f"list of {_values(field['items'])}".replace("number", "numbers")
    kind = _TYPES.get(field["type"], field["type"])
    if "minimum" in field and "maximum" in field:
        return f"{kind}, {_literal(field['minimum'])} to {_literal(field['maximum'])}"
    bounds = [f"{sign} {_literal(field[name])}" for name, sign in _BOUNDS.items() if name in field]
    return f"{kind} {' and '.join(bounds)}".strip()


def _by_model(declarations: list[Declaration], part: str) -> str:
    """A cell of the table, which names the models if they differ."""
    models = defaultdict(list)
    for declaration in declarations:
        models[getattr(declaration, part)].append(f"`{declaration.model}`")
    if len(models) == 1:
        return str(next(iter(models)))
    return "; ".join(f"{cell} ({', '.join(names)})" for cell, names in models.items() if cell)


def _row(table: str, key: str, declarations: list[Declaration], has_models: bool) -> str:
    meaning = WORDS["meanings"][table][key]
    # Validators accept or fill in more than a schema shows: there, the words replace a cell.
    given = meaning if isinstance(meaning, dict) else {"meaning": meaning}
    cells = [f"`{key}`"]
    cells += [given.get(part) or _by_model(declarations, part) for part in ("values", "default")]
    if has_models:
        models = [f"`{model}`" for model, _, _ in declarations if model]
        cells.append(", ".join(models) if 0 < len(models) < len(MODELS) else "")
    return f"| {' | '.join([*cells, given['meaning']])} |"


def page() -> str:
    tables = declared_keys()
    parts = [WORDS["introduction"].strip()]
    for table, (heading, about) in WORDS["tables"].items():
        keys = tables[table]
        has_models = any(0 < len(found) < len(MODELS) and found[0].model for found in keys.values())
        header = ["Key", "Values", "Default", *["Only for"] * has_models, "Meaning"]
        rows = [f"| {' | '.join(header)} |", "|---" * len(header) + "|"]
        rows += [_row(table, key, keys[key], has_models) for key in WORDS["meanings"][table]]
        parts += [f"## {heading}", about, "\n".join(rows)]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
