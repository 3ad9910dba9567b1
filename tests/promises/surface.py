"""All that users' programs can depend on, as lines of text.

`python tests/promises/surface.py` adds what is new to `surface.txt`.
"""

import inspect
import typing
from pathlib import Path

import typer.main
from pydantic import BaseModel

import radioshed
from radioshed.cli import make_app
from radioshed.cli.formulas.formula import Formula
from radioshed.cli.formulas.topics import SHORT_NAMES, TOPICS
from radioshed.models.registry import MODELS, model_class
from radioshed.outputs.layers import RASTER_LAYERS
from radioshed.stations.antennas.designs.outlines import Listed
from radioshed.stations.antennas.files import FORMATS
from radioshed.stations.antennas.inline import TYPES
from radioshed.stations.registers.presets import Preset, shipped_presets
from radioshed.stations.registers.quantities import BLOCKS, KINDS
from radioshed.tabular.position_columns import KEYS as POSITION_KEYS

PINNED = Path(__file__).with_name("surface.txt")


def surface():
    yield from (f"raster {name}" for name in RASTER_LAYERS)
    for module in (radioshed, radioshed.physics):
        for name in module.__all__:
            yield from _python(f"{module.__name__}.{name}", getattr(module, name))
    for name in radioshed.physics.__all__:
        yield from (
            f"radioshed.physics.{name}().{key}" for key in Formula(name).results() if key != name
        )
    yield from (f"command calc {name}" for name in (*TOPICS, *SHORT_NAMES))
    for name, command in typer.main.get_command(make_app()).commands.items():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("-")]
        yield f"command {name}"
        yield from (f"command {name} {flag}" for flag in flags)
    yield from _keys("key ", radioshed.Scenario)
    for name in MODELS:
        yield from _keys(f"model {name} ", model_class(name))
    for name, design in {"listed": Listed, **TYPES}.items():
        yield from _keys(f"antenna {name} ", design)
    yield from (f"antenna file {suffix}" for each in FORMATS for suffix in each.suffixes)
    yield from (f"register column {key}" for key in (*KINDS, *BLOCKS, *POSITION_KEYS))
    yield from (f"preset {name}" for name in shipped_presets())
    yield from _keys("preset key ", Preset)


def _python(name, thing):
    yield name
    if inspect.isclass(thing) and thing is not radioshed.InputError:
        inherited = dir(BaseModel if issubclass(thing, BaseModel) else tuple)
        members = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())} - {*inherited}
        members -= {"origin", "resolve"}  # the package's own, on a scenario
        yield from (f"{name}.{member}" for member in members if not member.startswith("_"))
    elif inspect.isfunction(thing):
        for place, argument in enumerate(inspect.signature(thing).parameters.values()):
            is_placed = argument.kind == argument.POSITIONAL_OR_KEYWORD
            yield f"{name}({argument.name}{f' at {place}' if is_placed else ''})"


def _keys(prefix, table):
    for key, field in table.model_fields.items():
        yield prefix + key
        for kind in _kinds(field.annotation):
            if isinstance(kind, str):
                yield f"{prefix}{key} = {kind}"
            elif inspect.isclass(kind) and issubclass(kind, BaseModel):
                yield from _keys(f"{prefix}{key}.", kind)


def _kinds(hint):
    return [hint, *(kind for inner in typing.get_args(hint) for kind in _kinds(inner))]


if __name__ == "__main__":
    known = PINNED.read_text(encoding="utf-8").splitlines() if PINNED.exists() else []
    PINNED.write_text("".join(f"{line}\n" for line in sorted({*known, *surface()})), "utf-8")
