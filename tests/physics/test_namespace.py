"""What every public formula promises."""

import dataclasses
import importlib
import inspect
import math
import pkgutil
import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import get_args

import pytest

from radioshed import physics
from radioshed.cli.formulas.formula import Formula
from radioshed.cli.formulas.units import unit_of

MODULES = [module.name for module in pkgutil.iter_modules(physics.__path__)]
FORMULAS = [Formula(name) for name in physics.__all__]
ORDER = (
    *("distance_km", "tx_distance_km", "rx_distance_km", "tx_height_m", "rx_height_m"),
    *("permittivity", "conductivity_s_per_m", "polarization"),
)
PURE = (  # how the names of numbers without a unit end
    "alpha|amplitudes|clearance|diagonal|divergence|edge|efficiency|factor|gyrotropic|index"
    "|index_(from|into)|k|magnitudes?|nu|number|numerical_distance|over_(vertical|above)|pattern"
    "|permeability|permittivity|quotient|roughness|shares?|sharpness|squared|strictness|tangent"
    "|transmission|transverse|value|wavelengths"
)
OTHER_SPELLINGS = (
    "_(rad|mrad|khz|ghz)$|earth_radius_km(?<!effective_earth_radius_km)|^field_(dbuvm|v_per_m)"
    "|^(pressure_hpa|temperature_k)$|tx_power_(?!w$)|(received|noise|load)_power_(?!dbm$)"
)


def test_the_index_is_true_and_names_are_unique():
    modules = [importlib.import_module(f"radioshed.physics.{name}") for name in MODULES]
    exported = [(name, getattr(module, name)) for module in modules for name in module.__all__]
    assert sorted(name for name, _ in exported) == physics.__all__ == dir(physics)
    assert all(getattr(physics, name) is function for name, function in exported)
    assert not set(MODULES) & set(physics.__all__), "importing the module would hide the function"
    assert not hasattr(physics, "require_positive")


def test_a_name_loads_only_what_it_needs():
    script = (
        "import sys, radioshed; radioshed.physics.radio_horizon_km(100, 10);"
        "print(*(name for name in sys.modules if 'physics.' in name or name == 'numba'))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    names = {name.rpartition(".")[2] for name in loaded}
    assert names == {"checks", "constants", "refraction", "weather"}


def test_no_kernel_is_tied_to_the_whole_package():
    for path in Path(physics.__path__[0]).parent.rglob("*.py"):
        assert not re.search(r"from radioshed\.physics import", path.read_text("utf-8")), path


def numbers(formula):
    """The names of the real numbers that a formula takes and gives."""
    kinds = {each.name: each.annotation for each in formula.arguments}
    returned = inspect.signature(formula.function).return_annotation
    kinds |= (
        returned.__annotations__ if dataclasses.is_dataclass(returned) else {formula.name: returned}
    )
    return [name for name, kind in kinds.items() if float in (kind, *get_args(kind))]


def test_what_has_a_default_is_given_by_keyword():
    for formula in FORMULAS:
        for each in inspect.signature(formula.function).parameters.values():
            assert (each.kind == each.KEYWORD_ONLY) == (each.default is not each.empty), (
                formula.name
            )


def test_a_result_is_a_number_or_a_record_that_cannot_be_unpacked():
    for formula in FORMULAS:
        result = formula.function(**formula.example())
        assert type(result) is inspect.signature(formula.function).return_annotation, formula.name
        if not isinstance(result, float):
            assert result.__dataclass_params__.frozen and not isinstance(result, Iterable)
            assert {type(each) for each in dataclasses.astuple(result)} <= {float, int, bool, str}


def test_arguments_keep_one_order():
    for formula in FORMULAS:
        names = [each.name for each in formula.arguments if each.is_required]
        assert "frequency_mhz" not in names[1:], formula.name
        ranks = [ORDER.index(name) for name in names if name in ORDER]
        assert ranks == sorted(ranks), formula.name


def test_a_number_names_its_unit_and_a_quantity_has_one():
    names = {name for formula in FORMULAS for name in numbers(formula)}
    unitless = {name for name in names if not unit_of(name)}
    assert not {name for name in unitless if not re.search(rf"(^|_)({PURE})$", name)}
    assert not {name for name in names if re.search(OTHER_SPELLINGS, name)}


@pytest.mark.parametrize("name", physics.__all__)
def test_nonsense_in_any_argument_is_refused(name):
    formula = Formula(name)
    good = formula.example()
    for argument in formula.arguments:
        if argument.is_list:
            bad = [*good.get(argument.name, argument.default)[:-1], math.nan]
        elif argument.annotation is bool:
            continue
        else:
            bad = (
                "Vertical" if argument.choices else 1.5 if argument.annotation is int else math.nan
            )
        with pytest.raises(ValueError):
            formula.function(**good | {argument.name: bad})
            pytest.fail(f"{argument.name} = {bad} was taken")


def test_a_count_may_be_a_whole_float():
    for formula in FORMULAS:
        for each in (each for each in formula.arguments if each.annotation is int):
            as_int, as_float = (formula.example() | {each.name: count} for count in (2, 2.0))
            assert formula.function(**as_float) == formula.function(**as_int)
