"""The files that describe a system: ours in `data/systems`, or a user's in the same format."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from radioshed.data.tables import DATA_FOLDER, toml_table
from radioshed.errors import InputError, Place, explain_faults, suggestion
from radioshed.io.settings import Number, Positive, Table, either
from radioshed.models.registry import MODELS
from radioshed.scenario.service_table import check_curve
from radioshed.scenario.source import read_scenario
from radioshed.stations.channels import raster_names

_FOLDER = DATA_FOLDER / "systems"
_COMMON = "common"
CHOICES = (
    *("variant", "reception", "environment", "bandwidth_mhz", "fft", "guard_interval"),
    *("pilot_pattern", "summation", "sfn_summation", "synchronization"),
)
_LEVEL, _LOSS, _SPREAD = (-200.0, 200.0), (0.0, 100.0), (0.0, 30.0)
_POSITIVE, _PERCENT = (1e-6, 1e7), (0.001, 99.99)
# Every number that a row may give, and its range. `docs/service.md` explains each.
_RANGES = {
    **dict.fromkeys(("minimum_field_dbuvm", "frequency_slope_db", "rsrp_dbm"), _LEVEL),
    **dict.fromkeys(("carrier_to_noise_db", "pilot_allowance_db", "reference_boost_db"), _LEVEL),
    **dict.fromkeys(("antenna_gain_dbd", "antenna_gain_dbi"), _LEVEL),
    **dict.fromkeys(("protection_ratio_db", "sfn_protection_ratio_db"), _LEVEL),
    **dict.fromkeys(("noise_figure_db", "feeder_loss_db", "man_made_noise_db"), _LOSS),
    **dict.fromkeys(("height_loss_db", "building_loss_db", "first_signal_db"), _LOSS),
    **dict.fromkeys(("front_to_back_db", "cross_polar_db"), _LOSS),
    **dict.fromkeys(("location_sigma_db", "building_sigma_db"), _SPREAD),
    **dict.fromkeys(("location_percent", "field_location_percent", "time_percent"), _PERCENT),
    **dict.fromkeys(("reference_mhz", "noise_bandwidth_mhz", "channel_mhz"), _POSITIVE),
    **dict.fromkeys(("resource_blocks", "fft_points", "guard_fraction"), _POSITIVE),
    **dict.fromkeys(
        ("useful_symbol_us", "sfn_delay_limit_us", "guard_interval_us", "equaliser_share"),
        _POSITIVE,
    ),
    **dict.fromkeys(("data_cells_per_us", "bits_per_cell", "payload_share"), _POSITIVE),
    **dict.fromkeys(("height_m", "prediction_height_m"), (0.0, 20_000.0)),
    **dict.fromkeys(("occupied_mhz", "net_bit_rate_mbit_per_s"), _POSITIVE),
    **dict.fromkeys(("full_overlap_mhz", "near_channels"), _POSITIVE),
    "variant_correction_db": _LEVEL,
    "rise_limit_db": _LOSS,
    "interferer_time_percent": (0.001, 50.0),
    "main_lobe_deg": (0.0, 59.0),
    "back_lobe_deg": (60.0, 180.0),
    "lnm_k": (0.1, 1.0),
    "load_percent": (1.0, 100.0),
    "least_sinr_db": _LEVEL,
    "least_rsrp_dbm": _LEVEL,
    **dict.fromkeys(("shannon_share", "greatest_bit_per_hz"), _POSITIVE),
}
_CURVES = (
    *("steady_protection_db", "tropospheric_protection_db"),
    *("adjacent_protection_db", "offset_protection_db", "overload_dbm"),
)
RATIOS = {"protection_ratio_db", *_CURVES} - {"overload_dbm"}


def _as_word(value: Any) -> Any:
    return f"{value:g}" if type(value) in (int, float) else value


Word = Annotated[str, BeforeValidator(_as_word)]
Words = Annotated[
    tuple[Word, ...],
    Field(min_length=1),
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
]


class Row(Table):
    """Numbers that hold `when` certain choices are made. Later rows override earlier ones."""

    model_config = ConfigDict(extra="allow")

    when: dict[str, Words] = Field(default_factory=dict)
    by: str | None = None  # each number is then a table over this choice
    defaults: dict[str, Word] = Field(default_factory=dict)
    allows: dict[str, Words] = Field(default_factory=dict)
    source: str = ""
    checked: Annotated[
        Annotated[bool, Field(strict=True)] | Literal["second-hand"],
        either('true, false or "second-hand"'),
    ] = False
    against: Words = ()  # the unwanted systems, if the ratios are not for the system's own kind
    unwanted_channel_mhz: Positive | None = None  # with which they were measured
    measured_at_carrier_to_noise_db: Number | None = None  # of the variant that was measured

    @property
    def stated_source(self) -> str:
        return f"{self.source}, at second hand" if self.checked == "second-hand" else self.source

    @property
    def numbers(self) -> dict[str, Any]:
        return self.model_extra or {}

    @model_validator(mode="after")
    def _check_numbers(self) -> Self:
        for key, given in self.numbers.items():
            if key not in _RANGES and key not in _CURVES:
                known = [*_RANGES, *_CURVES, *Row.model_fields]
                raise ValueError(f"unknown key {key!r}. {suggestion(key, known)}")
            if self.against and key not in (*RATIOS, "overload_dbm"):
                raise ValueError(f"a row with against takes only ratios. Move {key} to another.")
            if self.by and not isinstance(given, dict):
                raise ValueError(f"this row has by = {self.by!r}. Give {key} as a table over it.")
            for value in given.values() if self.by else [given]:
                (check_curve if key in _CURVES else _check_number)(key, value)
        if self.unwanted_channel_mhz and not self.against:
            raise ValueError("unwanted_channel_mhz has no effect without against. Add that.")
        return self


def _check_number(key: str, value: Any) -> None:
    low, high = _RANGES[key]
    if not (type(value) in (int, float) and low <= value <= high):
        raise ValueError(
            f"{key} = {value!r:.60}, but it must be a number from {low:g} to {high:g}."
        )


class System(Table):
    title: str = ""
    based_on: str | None = None
    model: str | None = None  # the default, in place of that for the frequency
    rasters: tuple[str, ...] = ()  # of channels, the most usual first
    notes: tuple[str, ...] = ()  # stated as assumptions
    alike: tuple[str, ...] = ()  # systems that interfere as its own kind does
    bands: dict[str, tuple[Number, Number]] = Field(default_factory=dict)  # MHz
    choices: dict[str, Words] = Field(default_factory=dict)  # in the order of their defaults
    aliases: dict[str, dict[str, Word]] = Field(default_factory=dict)  # of variants
    rows: tuple[Row, ...] = ()

    def over(self, base: "System") -> "System":
        """This file's tables laid over those of another."""
        choices = {
            key: tuple(dict.fromkeys(base.choices.get(key, ()) + self.choices.get(key, ())))
            for key in base.choices | self.choices
        }
        return System(
            title=self.title or base.title,
            based_on=self.based_on,
            model=self.model or base.model,
            rasters=self.rasters or base.rasters,
            notes=base.notes + self.notes,
            alike=base.alike + self.alike,
            bands=base.bands | self.bands,
            choices=choices,
            aliases=base.aliases | self.aliases,
            rows=base.rows + self.rows,
        )


def system_names() -> list[str]:
    return sorted(file.stem for file in _FOLDER.glob("*.toml") if file.stem != _COMMON)


def built_in_system(name: str | None, origin: str) -> System:
    """One of ours. Without a name, only what is common to all."""
    common = System(**toml_table(f"systems/{_COMMON}"))
    if name is None:
        return common
    if name.lower() not in system_names():
        raise InputError(f"{origin}: there is no system {name!r}. {_cure_for_system(name)}")
    return System(**toml_table(f"systems/{name.lower()}")).over(common)


def _cure_for_system(name: str) -> str:
    for system in system_names():
        for variant in System(**toml_table(f"systems/{system}")).choices.get("variant", ()):
            if bare(variant) == bare(name):
                return f'Write system = "{system}" and variant = "{variant}".'
    return f"{suggestion(name, system_names())} The file of a system of your own must end in .toml."


def name_fault(name: str) -> str | None:
    """Why this cannot name a system in a table of ratios."""
    if name in system_names() or name.endswith(".toml"):
        return None
    return f"there is no system {name!r}. {_cure_for_system(name)}"


def bare(word: str) -> str:
    """`256qam 2/3` is `256-QAM 2/3`."""
    return re.sub(r"[\s_-]", "", word).lower()


def system_from_file(path: Path, origin: str) -> System:
    if not path.is_file():
        raise InputError(f"{origin}: there is no file {path}. Check service.system.")
    tables, source = read_scenario(path, {})
    try:
        own = System(**tables)
    except ValidationError as error:
        raise InputError(explain_faults(error, source.origin, _known_keys)) from None
    rows = tuple(row.model_copy(update={"source": row.source or path.name}) for row in own.rows)
    base = built_in_system(own.based_on, source.origin(("based_on",)))
    whole = own.model_copy(update={"rows": rows, "title": own.title or path.stem}).over(base)
    for place, fault in _faults(own, whole):
        raise InputError(f"{source.origin(place)}: {fault}")
    return whole


def _known_keys(_: Place) -> Iterable[str]:
    return System.model_fields


def _faults(own: System, whole: System) -> Iterable[tuple[Place, str]]:
    """A misspelt condition would make a row silently idle."""
    for name, (low_mhz, high_mhz) in own.bands.items():
        if not 0.0 < low_mhz < high_mhz:
            yield ("bands", name), f"band {name!r} must be [lowest, highest] in MHz, above 0."
    if own.model not in (None, *MODELS):
        yield ("model",), f"there is no model {own.model!r}. {suggestion(str(own.model), MODELS)}"
    for name in own.rasters:
        if name not in raster_names():
            yield ("rasters",), f"{name!r} is no channel raster. {suggestion(name, raster_names())}"
    for name in own.alike:
        if fault := name_fault(name):
            yield ("alike",), fault
    for index, row in enumerate(own.rows):
        for name in row.against:
            if fault := name_fault(name):
                yield ("rows", index), fault
            elif name == (own.based_on or "").lower():
                yield (
                    ("rows", index),
                    f"{name!r} is the system's own kind. Remove it from against.",
                )
    for key, words in own.choices.items():
        if key not in CHOICES:
            yield ("choices", key), f"{key!r} is not a key of [service]. {suggestion(key, CHOICES)}"
        elif key.endswith(("summation", "synchronization")):
            yield ("choices", key), f"the choices of {key} are fixed. Remove {list(words)}."
        elif key == "bandwidth_mhz" and not all(re.fullmatch(r"\d+(\.\d+)?", w) for w in words):
            yield ("choices", key), f"{key} has {list(words)}. Give numbers, without their unit."
    known = {**whole.choices, "band": tuple(whole.bands)}
    named: list[tuple[Place, str, Iterable[str]]] = [
        (("aliases", alias), key, [word])
        for alias, meaning in own.aliases.items()
        for key, word in meaning.items()
    ]
    for index, row in enumerate(own.rows):
        place = ("rows", index)
        named += [(place, key, words) for key, words in (*row.when.items(), *row.allows.items())]
        named += [(place, key, [word]) for key, word in row.defaults.items()]
        named += [(place, row.by, table) for table in row.numbers.values() if row.by]
    for where, key, mentioned in named:
        if key not in known:
            yield where, f"the system has no choice {key!r}. {suggestion(key, known)}"
        for word in mentioned:
            if word not in known[key]:
                yield where, f"there is no {key} {word!r}. {suggestion(word, known[key])}"
