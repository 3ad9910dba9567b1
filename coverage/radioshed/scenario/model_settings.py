"""How the keys of a scenario become the settings of a model."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from radioshed.errors import InputError, suggestion
from radioshed.models.registry import MODELS, default_model, model_class

if TYPE_CHECKING:
    from radioshed.scenario.scenario import Scenario

# The tables that hold settings of models, and what a model puts before their keys.
_PREFIXES = {"propagation": "", "atmosphere": "", "receiver": "rx_"}
_NOT_FOR_MODELS = {
    "propagation": {"model", "precision", "refractivity_maps", "calibration"},
    "atmosphere": {"log10_k", "dn75"},
    "receiver": {"polarization"},
}
OF_THE_TRANSMITTER = {"frequency_mhz", "tx_height_m", "polarization", "effective_height_m"}
_OF_THE_AIR = ("temperature", "pressure", "water_vapour", "relative_humidity", "rain", "fog")


class Setting(NamedTuple):
    table: str
    key: str
    value: Any

    @property
    def name(self) -> str:
        """The name that models use for this setting."""
        return _PREFIXES[self.table] + self.key


def table_of(name: str) -> tuple[str, str]:
    """The table and key where a model's setting belongs."""
    if name.startswith(_PREFIXES["receiver"]):
        return "receiver", name.removeprefix(_PREFIXES["receiver"])
    return "atmosphere" if name.startswith(_OF_THE_AIR) else "propagation", name


def given_settings(scenario: "Scenario") -> dict[str, Setting]:
    """The settings that the scenario gives explicitly, under the names that models use."""
    return {setting.name: setting for setting in _settings(scenario)}


def _settings(scenario: "Scenario") -> Iterator[Setting]:
    for name in _PREFIXES:
        table = getattr(scenario, name)
        for key in sorted(table.model_fields_set - _NOT_FOR_MODELS[name]):
            yield Setting(name, key, getattr(table, key))


def check_settings_are_known(scenario: "Scenario") -> None:
    """Refuse an unknown model, and any setting that no model has or that is in the wrong table."""
    chosen = scenario.propagation.model
    if chosen is not None and chosen not in MODELS:
        raise InputError(
            f"{scenario.origin('propagation', 'model')}: there is no model {chosen!r}. "
            + suggestion(chosen, MODELS)
        )
    unknown = [
        setting
        for setting in _settings(scenario)
        if setting.key in (getattr(scenario, setting.table).model_extra or ())
    ]
    known: set[tuple[str, str]] = set()
    # The likely model comes first, so that a valid scenario imports no other.
    for model in dict.fromkeys([chosen or default_model(100.0), *MODELS]):
        if not unknown:
            return
        declared = model_class(model)
        usable = declared.model_fields.keys() - declared.single_path_settings - OF_THE_TRANSMITTER
        known.update(map(table_of, usable))
        unknown = [setting for setting in unknown if (setting.table, setting.key) not in known]
    faults = []
    for table, key, _ in unknown:
        if (home := table_of(key)) in known:
            fault = f"{key} is not a key of [{table}]. Write it as {home[1]} in [{home[0]}]."
        else:
            keys = [name for own_table, name in known if own_table == table]
            keys += type(getattr(scenario, table)).model_fields
            fault = f"unknown key {key!r}. {suggestion(key, keys)}"
        faults.append(f"{scenario.origin(table, key)}: {fault}")
    if faults:
        raise InputError("\n".join(faults))
