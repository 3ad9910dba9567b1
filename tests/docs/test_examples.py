"""What the manual tells a user to type works as it is written."""

import io
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from unittest import mock

import pytest
import typer

import radioshed
from command_line import radioshed_cli
from manual_pages import CHECKOUT, PAGES, SHELL, blocks_of, pages_with, prose_of
from radioshed.cli import make_app
from radioshed.planning.system_files import system_from_file
from radioshed.stations.transmitter import Transmitter

SCENARIOS = [
    path.relative_to(CHECKOUT).as_posix()
    for folder in ("configs", "workflows")
    for path in sorted((CHECKOUT / folder).glob("*.toml"))
    if path.name != "scenario_meanings.toml"
]
COMMANDS = typer.main.get_command(make_app()).commands


def run_command(words):
    match words:
        case ["radioshed", *arguments]:
            radioshed_cli(*arguments)
        case ["echo", text, "|", "radioshed", *arguments]:
            with mock.patch(
                "sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(text.encode())))
            ):
                assert "error" not in radioshed_cli(*arguments).json
        case ["cd", folder]:
            os.chdir(folder)
        case ["python", *arguments]:
            subprocess.run([sys.executable, *arguments], check=True)
        case _:
            pytest.fail(f"cannot run {words}: put <!-- not run: REASON --> above its block")


def run_scenario(path):
    options = ("--scheduler", "threads", "--set", "report.write=false")
    radioshed_cli("run", path, "--out", "result", *options)
    assert radioshed.Result.open("result").array("field_strength").count() > 100


@pytest.mark.parametrize("page", pages_with(*SHELL, "python"))
def test_a_page_runs_from_top_to_bottom(page, scratch_checkout):
    names = {}
    for block in blocks_of(page, *SHELL, "python"):
        if block.language == "python":
            code = compile(block.text, page, "exec")
            if not block.why_not_run:
                exec(code, names)
        elif not block.why_not_run:
            for words in block.commands:
                run_command(words)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_a_scenario_runs(scenario, scratch_checkout):
    run_scenario(scenario)


@pytest.mark.parametrize("page", pages_with("toml"))
def test_toml_blocks_are_valid(page, scratch_checkout):
    """A block is a system's file, some keys of a transmitter, or some or all of a scenario."""
    station = {"name": "A", "lat": 0, "lon": 0, "height_m": 9, "frequency_mhz": 99, "erp_w": 1}
    file = Path("block.toml")
    for block in blocks_of(page, "toml"):
        tables = tomllib.loads(block.text)
        file.write_text(block.text, encoding="utf-8")
        if block.why_not_run:
            continue
        if "rows" in tables:
            system_from_file(file, page)
        elif tables.keys() <= Transmitter.model_fields.keys():
            Transmitter(**station | tables)
        elif "area" in tables and tables.keys() & {"transmitters", "stations"}:
            run_scenario(file)
        else:
            radioshed.Scenario.from_file(file)


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_options_exist(page):
    """Also in blocks that are not run, and in the running text."""
    lines = [words for block in blocks_of(page, *SHELL) for words in block.commands]
    lines += [span.split() for span in re.findall(r"`(radioshed [^`]+)`", prose_of(page))]
    for words in lines:
        if words[0] != "radioshed" or words[1] in ("--help", "--version", "COMMAND", "calc"):
            continue
        known = {"--help"}.union(*(option.opts for option in COMMANDS[words[1]].params))
        assert {word.partition("=")[0] for word in words if word.startswith("--")} <= known, words


def test_every_command_is_in_the_manual():
    manual = " ".join((CHECKOUT / page).read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in COMMANDS if f"radioshed {name} " not in manual] == []
