"""The names in `surface.txt` still exist. A new name fails no test."""

import dataclasses
import inspect
import re
from operator import attrgetter

import pytest

import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, in_free_space
from manual_pages import text_of
from promises.pinned import missing, promises

REGISTER = CHECKOUT / "data_samples" / "stations.csv"


def pinned(kind):
    return promises("surface.txt", f"{kind} ")


def public(name):
    return attrgetter(name)(radioshed)


def signature_changes(items, function):
    """What would break a call that the pinned signature allows. `=...` leaves a default free."""
    parameters = dict(inspect.signature(function).parameters)
    parameters.pop("self", None)
    positional = [
        key for key, each in parameters.items() if each.kind == each.POSITIONAL_OR_KEYWORD
    ]
    names = [item.partition("=")[0] for item in items]
    in_order = names[: names.index("*")] if "*" in names else names
    changes = [] if positional[: len(in_order)] == in_order else ["order"]
    takes_any = any(each.kind == each.VAR_KEYWORD for each in parameters.values())
    for name, _, default in (item.partition("=") for item in items if item != "*"):
        if name == "**":
            is_kept = takes_any
        else:
            is_kept = name in parameters and default in ("", "...", repr(parameters[name].default))
        if not is_kept:
            changes.append(name)
    for name, each in parameters.items():
        is_variadic = each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        if each.default is each.empty and not is_variadic and name not in items:
            changes.append(f"{name} is required")
    return changes


def test_functions_take_the_same_calls():
    changes = {
        name: signature_changes(items, public(name)) for name, items in pinned("function").items()
    }
    assert {name: found for name, found in changes.items() if found} == {}


@pytest.mark.parametrize(
    ("function", "is_broken"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, c=2, d=3: 0, False),
        (lambda a, b=1: 0, True),
        (lambda a, b=5, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, d=3, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, c: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_what_breaks_a_signature(function, is_broken):
    assert bool(signature_changes(["a", "b=1", "*", "c=..."], function)) == is_broken


@pytest.mark.parametrize(
    ("present", "is_broken"),
    [
        ({"t.csv": ["a", "b", "c"], "keys": ["z", "y", "x"], "new": []}, False),
        ({"t.csv": ["b", "a"], "keys": ["x", "y"]}, True),
        ({"t.csv": ["a", "b"], "keys": ["x"]}, True),
        ({"keys": ["x", "y"]}, True),
    ],
)
def test_what_breaks_a_list_of_names(present, is_broken):
    assert bool(missing({"t.csv": ["a", "b"], "keys": ["x", "y"]}, present)) == is_broken


def test_classes_keep_their_members():
    present = {
        name: [*dir(public(name)), *getattr(public(name), "__dataclass_fields__", ())]
        for name in pinned("class")
    }
    assert missing(pinned("class"), present) == []
    assert issubclass(radioshed.InputError, ValueError)
    assert issubclass(radioshed.Cancelled, Exception)
    assert isinstance(radioshed.__version__, str)


def test_formulas_keep_the_fields_of_their_results():
    returned = {
        name: inspect.signature(public(name)).return_annotation for name in pinned("result")
    }
    present = {
        name: [each.name for each in dataclasses.fields(returned[name])] for name in returned
    }
    assert missing(pinned("result"), present) == []


def test_commands_keep_their_flags(monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    present = {
        name: re.findall(r"--[\w-]+", radioshed_cli(*name.split()[1:], "--help").out)
        for name in pinned("command")
    }
    assert missing(pinned("command"), present) == []


def test_calc_keeps_its_short_names():
    for name in pinned("subcommands")["calc"]:
        assert radioshed_cli("calc", name, "--help").out


def test_loss_keeps_its_models(tmp_path):
    (cases := tmp_path / "empty.jsonl").touch()
    for name in pinned("subcommands")["loss"]:
        assert cases.name in radioshed_cli("loss", name, cases, status=2).err, name


def scenario_reference():
    """Keys, `key=default` and `key:choice` by table. `tests/docs` holds the page to the code."""
    tables, table = {}, None
    for line in text_of("docs/scenario.md").splitlines():
        if line.startswith("## "):
            table = line.strip("#`[] ") if "`[" in line else "top level"
        elif row := re.match(r"\| `(\w+)` \|(.*?)\|(.*?)\|", line):
            key, values, default = row.groups()
            items = tables.setdefault(table, [])
            items += [key, *(f"{key}:{word}" for word in re.findall(r'`"(\S+?)"`', values))]
            items += [f"{key}={word.strip('`')}" for word in default.split()[:1]]
    return tables


def test_scenarios_keep_their_keys_choices_and_defaults():
    assert missing(pinned("table"), scenario_reference()) == []


def use_name(subject, name, file):
    """Give a name where a user would. Its value need not be valid."""
    match subject.split():
        case ["antenna", kind]:
            radioshed.read_antenna({"type": kind, name: None}, 100)
        case ["stations.columns"]:
            radioshed.Scenario(stations={"path": REGISTER, "columns": {name: 1}})
        case ["stations.preset" | "stations.raster"]:
            radioshed.read_stations(REGISTER, **{subject.partition(".")[2]: name})
        case ["outputs.formats"]:
            radioshed.check(in_free_space(outputs={"formats": [name]}))
        case ["service.system"]:
            radioshed.check(in_free_space(service={"system": name}))
        case ["preset", "file"]:
            file.write_text(f"{name} = 1", encoding="utf-8")
            radioshed.read_stations(REGISTER, preset=str(file))
        case ["system", "file", *rows]:
            file.write_text(f"{'[[rows]]' if rows else ''}\n{name} = 1", encoding="utf-8")
            radioshed.check(in_free_space(service={"system": str(file)}))


@pytest.mark.parametrize(("subject", "names"), pinned("names").items(), ids=pinned("names"))
def test_names_in_users_files_are_still_known(subject, names, tmp_path):
    def is_unknown(name):
        try:
            use_name(subject, name, tmp_path / "own.toml")
        except radioshed.InputError as error:
            return bool(re.search(f"(?:{name}|no type).*(?:Did you mean|Choose from)", str(error)))
        return False

    assert [name for name in [*names, "made_up"] if is_unknown(name)] == ["made_up"]


def test_warnings_keep_their_codes():
    """Read from the source, because each would need a job of its own."""
    sources = (CHECKOUT / "coverage" / "radioshed").rglob("*.py")
    text = "".join(source.read_text(encoding="utf-8") for source in sources)
    present = {"codes": re.findall(r'(?:\.warn|Caution)\(\s*"(\w+)"', text)}
    assert missing(pinned("warning"), present) == []
