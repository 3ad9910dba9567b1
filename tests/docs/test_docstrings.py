"""The public functions explain themselves in `help()`."""

import inspect
import re

import pytest

import radioshed

FUNCTIONS = [name for name in radioshed.__all__ if inspect.isfunction(getattr(radioshed, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_each_parameter(name):
    function = getattr(radioshed, name)
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(function), flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    entries = re.findall(r"^(\S.*)\n    \S", sections["Parameters"], flags=re.MULTILINE)
    documented = {each.lstrip("*") for entry in entries for each in entry.split(", ")}
    assert documented == set(inspect.signature(function).parameters)
