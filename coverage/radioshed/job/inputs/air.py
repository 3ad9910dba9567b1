"""The refractivity at each station: from the user's maps, else from our own climatology."""

from collections.abc import Mapping, Sequence

from radioshed.errors import InputError
from radioshed.models.base import Model
from radioshed.scenario.model_settings import Setting
from radioshed.scenario.scenario import Scenario
from radioshed.stations.transmitter import Transmitter
from radioshed.terrain.refractivity import CREDIT, RefractivityMaps, usual_refractivity

KEYS = ("delta_n", "n0")


class Air:
    def __init__(self, scenario: Scenario, given: Mapping[str, Setting]) -> None:
        self._open_keys = [key for key in KEYS if key not in given]
        self.maps = None
        if folder := scenario.propagation.refractivity_maps:
            if twice := [given[key] for key in KEYS if key in given]:
                raise InputError(
                    f"{scenario.origin(*twice[0][:2])}: {twice[0].key} and refractivity_maps each "
                    "set the refraction. Keep one."
                )
            self.maps = RefractivityMaps(scenario.resolve(folder))

    def at(self, transmitter: Transmitter) -> dict[str, float]:
        look_up = self.maps.at if self.maps else usual_refractivity
        return dict(zip(KEYS, look_up(transmitter.lat, transmitter.lon), strict=True))

    def taken_by(self, model: Model) -> dict[str, float]:
        """The values that a model has from its station's position, and uses."""
        used = model.model_fields_set - model.idle_settings()
        return {key: getattr(model, key) for key in self._open_keys if key in used}

    def assumptions(self, models: Sequence[Model]) -> list[str]:
        """One sentence for all these stations, if any took a value."""
        taken, spans = [self.taken_by(model) for model in models], []
        for key in KEYS:
            if values := [each[key] for each in taken if key in each]:
                ends = dict.fromkeys(f"{end:.1f}" for end in (min(values), max(values)))
                spans.append(f"{key} = {' to '.join(ends)}")
        source = "the ITU's maps" if self.maps else CREDIT
        return [f"At each station's site, {' and '.join(spans)}, from {source}."] if spans else []
