"""All that users' programs and files can name, as lines of text."""

import inspect
import re
import typing
from pathlib import Path

import typer.main
from pydantic import BaseModel

import radioshed
from radioshed.cli import make_app
from radioshed.cli.formulas.formula import Formula
from radioshed.cli.formulas.topics import SHORT_NAMES, TOPICS
from radioshed.io.layers import RASTER_LAYERS
from radioshed.io.tables.position_columns import KEYS as POSITION_KEYS
from radioshed.models.calibration_file import Calibration
from radioshed.models.cases import solver
from radioshed.models.registry import MODELS, model_class
from radioshed.planning import system_files
from radioshed.report import formats
from radioshed.stations.antennas.designs.outlines import Listed
from radioshed.stations.antennas.files import FORMATS
from radioshed.stations.antennas.inline import TYPES
from radioshed.stations.channels import raster_names
from radioshed.stations.registers.presets import Preset, shipped_presets
from radioshed.stations.registers.quantities import BLOCKS, KINDS
from radioshed.studies.points.point_table import UNITS, Options
from radioshed.terrain.legend import schemes

PINNED = Path(__file__).with_name("surface.txt")
_NOT_PUBLIC = {"origin", "resolve"}  # the package's own, on a scenario
_FREE_DEFAULTS = ("key cluster.", "key compute.", "key report.base_map")  # they change no figure
_WARNING = re.compile(r"(?:\.warn|Caution)\(\s*\"(\w+)\"")


def surface():
    for module in (radioshed, radioshed.physics):
        for name in module.__all__:
            yield from _python(f"{module.__name__}.{name}", getattr(module, name))
    for name in radioshed.physics.__all__:
        yield from (
            f"radioshed.physics.{name}().{key}" for key in Formula(name).results() if key != name
        )
    yield from (f"points option {name}" for name in Options.__dataclass_fields__)
    yield from (f"points unit {name}" for name in UNITS)
    yield from _commands()
    yield from _files()
    yield from (f"raster {name}" for name in RASTER_LAYERS)
    yield from (f"raster {layer}" for name in MODELS for layer in model_class(name).own_layers)
    for source in Path(radioshed.__file__).parent.rglob("*.py"):
        yield from (f"warning {code}" for code in _WARNING.findall(source.read_text("utf-8")))


def broken(promised, present):
    """The promised lines that are gone.

    A thing may come to need less, a null may become a value, and a keyword may get a place.
    """
    needs = dict(line.split(" needs:") for line in present if " needs:" in line)
    kept = {*present, *(line.rpartition(" is ")[0] for line in present)}
    kept |= {re.sub(r" at \d+\)$", ")", line) for line in present}

    def holds(line):
        thing, is_need, names = line.partition(" needs:")
        if is_need and thing in needs:
            return {*needs[thing].split()} <= {*names.split()}
        return line in kept

    return sorted(line for line in promised if not holds(line))


def _needs(thing, names):
    return " ".join([f"{thing} needs:", *sorted(names)])


def _python(name, thing):
    yield name
    if thing is radioshed.InputError:
        yield from (f"{name} inherits {base.__name__}" for base in thing.__mro__[1:-1])
    elif inspect.isclass(thing):
        inherited = dir(BaseModel if issubclass(thing, BaseModel) else tuple)
        members = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
        for member in members - {*inherited} - _NOT_PUBLIC:
            if not member.startswith("_"):
                yield from _python(f"{name}.{member}", getattr(thing, member, None))
        if thing is radioshed.Profile:
            yield from _arguments(name, thing)
    elif inspect.isroutine(thing) and callable(thing):
        yield from _arguments(name, thing)


def _arguments(name, function):
    arguments = [a for a in inspect.signature(function).parameters.values() if a.name != "self"]
    for place, each in enumerate(arguments):
        forms = {
            each.POSITIONAL_OR_KEYWORD: f"{each.name} at {place}",
            each.KEYWORD_ONLY: each.name,
        }
        yield f"{name}({forms.get(each.kind, each.kind.description)})"
        if isinstance(each.default, str | int | float):
            yield f"{name}({each.name} = {each.default!r})"
    unset = (a for a in arguments if a.default is a.empty and a.kind != a.VAR_KEYWORD)
    yield _needs(name, (each.name for each in unset))


def _commands():
    program = typer.main.get_command(make_app())
    for name, command in {"radioshed": program, **program.commands}.items():
        name = f"command {name}"
        yield name
        places = [each for each in command.params if not each.opts[0].startswith("-")]
        options = [each for each in command.params if each not in places]
        yield from (f"{name} {each.name} at {at}" for at, each in enumerate(places))
        for each in options:
            value = "" if each.is_flag else " VALUE"
            yield from (f"{name} {flag}{value}" for flag in (*each.opts, *each.secondary_opts))
            if each.multiple:
                yield f"{name} {each.opts[0]} repeats"
        yield _needs(name, (each.opts[0] for each in command.params if each.required))
    yield from (f"command calc {name}" for name in (*TOPICS, *SHORT_NAMES))
    yield from (f"command loss {name}" for name in (*MODELS, *solver._READERS))


def _files():
    yield from _keys("key ", radioshed.Scenario)
    for name in MODELS:
        yield from _keys(f"model {name} ", model_class(name))
    for name, design in {"listed": Listed, **TYPES}.items():
        yield from _keys(f"antenna {name} ", design)
    yield from (f"antenna file {suffix}" for each in FORMATS for suffix in each.suffixes)
    yield from (f"register column {key}" for key in (*KINDS, *BLOCKS, *POSITION_KEYS))
    yield from (f"preset {name}" for name in shipped_presets())
    yield from _keys("preset key ", Preset)
    yield from _keys("calibration key ", Calibration)
    yield from _keys("system key ", system_files.System)
    yield from (f"system key rows.{key}" for key in (*system_files._RANGES, *system_files._CURVES))
    for name in system_files.system_names():
        system = system_files.built_in_system(name, "")
        words = {**system.choices, "band": system.bands, "alias": system.aliases}
        yield from (f"system {name} {key} = {word}" for key in words for word in words[key])
    yield from (f"channel raster {name}" for name in raster_names())
    yield from (f"land cover scheme {name}" for name in schemes())
    yield from (f"export format {name}" for name in formats.FORMATS)


def _keys(prefix, table):
    fields = table.model_fields
    yield _needs(f"{prefix}*", (key for key in fields if fields[key].is_required()))
    for key, field in fields.items():
        yield prefix + key
        is_free = (prefix + key).startswith(_FREE_DEFAULTS)
        if isinstance(field.default, str | int | float) and not is_free:
            yield f"{prefix}{key} defaults to {field.default}"
        for kind in _kinds(field.annotation):
            if isinstance(kind, str):
                yield f"{prefix}{key} = {kind}"
            elif inspect.isclass(kind) and issubclass(kind, BaseModel):
                yield from _keys(f"{prefix}{key}.", kind)


def _kinds(hint):
    return [hint, *(kind for inner in typing.get_args(hint) for kind in _kinds(inner))]
