"""A function of `radioshed.physics`, described by its own signature and docstring."""

import inspect
import re
import sys
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, Literal, NamedTuple, get_args, get_origin

from radioshed import physics
from radioshed.cli.formulas.units import unit_of


def dashed(name: str) -> str:
    return name.replace("_", "-")


class Argument(NamedTuple):
    name: str
    annotation: Any
    default: Any

    @property
    def is_required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def flag(self) -> str:
        return f"--{dashed(self.name)}"

    @property
    def unit(self) -> str:
        return unit_of(self.name)

    @property
    def is_list(self) -> bool:
        return get_origin(self.annotation) is Sequence

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.annotation) if get_origin(self.annotation) is Literal else ()


class Formula:
    def __init__(self, name: str) -> None:
        self.name, self.command = name, dashed(name)
        self.function = getattr(physics, name)
        self._signature = inspect.signature(self.function)
        self.arguments = [
            Argument(key, each.annotation, each.default)
            for key, each in self._signature.parameters.items()
        ]
        prose = (inspect.getdoc(self.function) or "").partition(">>>")[0]
        prose, _, parameters = prose.partition("Parameters\n----------\n")
        self.meanings = {
            key: " ".join(text.split())
            for keys, text in re.findall(r"^(\w.*)\n((?:    .*\n)+)", parameters, re.M)
            for key in keys.split(", ")
        }
        self.summary, _, self.details = prose.strip().partition("\n\n")
        self.background = inspect.getdoc(sys.modules[self.function.__module__]) or ""

    @property
    def takes_ground(self) -> bool:
        """Whether the name of a ground can stand for two of its arguments."""
        return {"permittivity", "conductivity_s_per_m"} <= self._signature.parameters.keys()

    def results(self) -> dict[str, str]:
        """The name of each result, with the comment that its field has in the source."""
        returned = self._signature.return_annotation
        if returned is float:
            return {self.name: ""}
        notes = dict(re.findall(r"^    (\w+): .*  # (.*)$", inspect.getsource(returned), re.M))
        return {field.name: notes.get(field.name, "") for field in fields(returned)}

    def example(self) -> dict[str, Any]:
        """The arguments of the first call in the function's doctest."""
        calls = []

        def spy(*placed: Any, **named: Any) -> Any:
            calls.append(self._signature.bind(*placed, **named).arguments)
            return self.function(*placed, **named)

        scope = {**self.function.__globals__, self.name: spy}
        for line in re.findall(r">>> (.*)", self.function.__doc__ or ""):
            exec(line, scope)
        return calls[0]
