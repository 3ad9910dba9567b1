"""The models by name. A model's module is imported only when the model is used."""

import pkgutil
from typing import TYPE_CHECKING

from radioshed.errors import InputError, suggestion

if TYPE_CHECKING:
    from radioshed.models.base import Model

MODELS = {
    "free-space": "radioshed.models.free_space:FreeSpace",
    "physical": "radioshed.models.physical.model:Physical",
    "p1812": "radioshed.models.p1812:P1812",
    "p1546": "radioshed.models.p1546.model:P1546",
    "p452": "radioshed.models.p452:P452",
    "itm": "radioshed.models.itm.model:Itm",
    "fcc": "radioshed.models.fcc.model:Fcc",
    "hata": "radioshed.models.hata:Hata",
    "ground-wave": "radioshed.models.ground_wave.model:GroundWave",
    "sky-wave": "radioshed.models.sky_wave.model:SkyWave",
}


def model_class(name: str) -> "type[Model]":
    if name not in MODELS:
        raise InputError(f"there is no model {name!r}. {suggestion(name, MODELS)}")
    return pkgutil.resolve_name(MODELS[name])


def default_model(frequency_mhz: float) -> str:
    """The model that applies when a scenario names none."""
    if frequency_mhz < 30.0:
        return "ground-wave"
    return "p1812" if frequency_mhz <= 6000.0 else "physical"
