"""The model of each transmitter, from the scenario's settings."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from radioshed.caches import file_hash
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.job.inputs import air, low_receivers
from radioshed.job.inputs.air import Air
from radioshed.job.inputs.altitude import rx_altitude_m
from radioshed.job.inputs.low_receivers import LowReceivers
from radioshed.job.inputs.steps import Cells, Steps
from radioshed.models.base import Model
from radioshed.models.calibration_file import Calibration, Settings, fit_settings
from radioshed.models.prediction import CALIBRATION_LOSS, Pattern, Prediction
from radioshed.models.registry import default_model, model_class
from radioshed.models.single_path import free_space_assumption
from radioshed.notes import Notes
from radioshed.planning.service import ServiceRules
from radioshed.scenario.model_settings import given_settings
from radioshed.scenario.scenario import Scenario
from radioshed.stations.transmitter import Transmitter


class Conditions:
    """Configures models, and keeps count of the settings that none of them used."""

    def __init__(
        self,
        scenario: Scenario,
        rules: ServiceRules | None,
        notes: Notes,
        cells_at: Callable[[Site], Cells],
    ) -> None:
        self._scenario, self._rules, self._notes = scenario, rules, notes
        self._given = given_settings(scenario)
        self._used: set[str] = set()
        self._names: set[str] = set()
        self._reference_m = rules.rx_height_m if rules else None
        self.rx_altitude_m = rx_altitude_m(scenario, self._reference_m)
        # At an altitude, this is the height over ground at sea level.
        self.rx_height_m = self.rx_altitude_m or self._reference_m or scenario.receiver.height_m
        self.air = Air(scenario, self._given)
        self.hashes = dict(self.air.maps.hashes) if self.air.maps else {}
        self.calibration, self._calibration_name = None, ""
        self._has_interference = bool(rules and rules.has_interference)
        if name := scenario.propagation.calibration:
            file = Path(scenario.resolve(name))
            self.calibration, self._calibration_name = Calibration.from_file(file), file.name
            self.hashes[str(file)] = file_hash(file)
        self._steps = Steps(scenario, self.calibration, cells_at)
        self._low = LowReceivers(scenario.land_cover is not None, self.calibration)

    def model_of(self, transmitter: Transmitter, origin: str, height_m: float | None) -> Model:
        """With no height yet, all else is checked on one that the model accepts."""
        scenario = self._scenario
        rules = self._rules if self._rules and self._rules.holds_for(transmitter.system) else None
        of_system = rules and rules.model
        by_default = of_system or default_model(transmitter.frequency_mhz)
        kind = model_class(scenario.propagation.model or by_default)
        if self.calibration and self.calibration.model != kind.name:
            raise InputError(
                f"{scenario.origin('propagation', 'calibration')}: {self._calibration_name} "
                f"corrects {self.calibration.model}, but the model is {kind.name}. Set "
                "propagation.model to that, or calibrate this model."
            )
        usable = kind.model_fields.keys() - kind.single_path_settings
        offered = {name: setting.value for name, setting in self._given.items()}
        offered |= self._of_the_site(transmitter)
        if rules and rules.time_percent and kind.name == of_system:
            offered.setdefault("time_percent", float(rules.time_percent))
        settings: dict[str, Any] = {
            **{name: value for name, value in offered.items() if name in usable},
            **({} if self.rx_altitude_m else {"rx_height_m": self.rx_height_m}),
            "tx_height_m": kind.height_range_m[1] if height_m is None else height_m,
            "frequency_mhz": transmitter.frequency_mhz,
        }
        usual = {low_receivers.KEY: self._low.usual_clutter_m, **self.air.at(transmitter)}
        settings |= {key: usual[key] for key in usual.keys() & kind.left_open(settings)}

        def origin_of(key: str) -> str:
            return scenario.origin(*self._given[key][:2]) if key in self._given else origin

        model = kind.configured(settings, origin_of)
        if model.needs_terrain and not (scenario.terrain and scenario.terrain.path):
            if key := model.key_in_place_of_terrain:
                raise InputError(f"{origin} has no {key}. Give it one, or add a [terrain] table.")
            raise InputError(
                f"{scenario.origin()}: {model.name} needs terrain. Add a [terrain] table with path."
            )
        self._used |= usable - model.idle_settings() - model.idle_receiver_settings()
        self._names.add(model.name)
        return model

    def prediction(
        self,
        model: Model,
        antenna: Pattern | None,
        extras: tuple[str, ...] = (),
        tropospheric_model: Model | None = None,
    ) -> Prediction:
        """What is traced for a station with this model and antenna.

        An interferer, which has a `tropospheric_model`, is not calibrated: median fields near a
        station say nothing of rare ones far away, and added loss would hide interference.
        """
        pattern = antenna if model.applies_pattern else None
        if self.calibration is None or tropospheric_model:
            return Prediction(model, extras, tropospheric_model, pattern)
        if CALIBRATION_LOSS not in extras and any(name.endswith("_loss_db") for name in extras):
            extras = (*extras, CALIBRATION_LOSS)
        return Prediction(model, extras, None, pattern, self.calibration.correction)

    def edition_of(self, model: Model) -> str:
        """The model's edition, which says so if it is calibrated."""
        calibrated = f", calibrated by {self._calibration_name}" if self.calibration else ""
        return model.edition + calibrated

    def fit_settings(self, model: Model, site: Site) -> Settings:
        """The settings for which a calibration of this model holds."""
        step_m = self.step_m(model, site)
        settings = fit_settings(model, step_m, self._scenario.land_cover is not None)
        if (nearest_m := self._steps.nearest_clutter_m(site)) > step_m:
            settings["nearest_clutter_m"] = float(nearest_m)
        return settings

    def step_m(self, model: Model, site: Site) -> float:
        """The spacing of the samples on this model's profiles from a site."""
        return self._steps.step_m(model, site, self.reads_clutter(model))

    def clutter_assumption(self, model: Model, rx_height_m: float) -> str | None:
        return self._low.assumption(model, rx_height_m)

    def describe(
        self,
        model: Model,
        transmitter: Transmitter,
        radius_km: float,
        rx_heights_m: Sequence[float],
    ) -> None:
        """Note what this station's model assumes and where it is strained at these heights."""
        notes, site = self._notes, Site(transmitter.lat, transmitter.lon)
        notes.assume(*self._steps.assumptions(model, site, self.reads_clutter(model)))
        if sentence := self.clutter_assumption(model, min(rx_heights_m)):
            notes.assume(sentence)
            if model.can_assume_clutter and low_receivers.KEY not in self._given:
                notes.assume(self._low.source)
        if self._scenario.propagation.model is None:
            cause = "system" if self._rules and self._rules.model == model.name else "frequency"
            notes.assume(f"The model is {model.name}, the default for the {cause}.")
        if "polarization" not in transmitter.model_fields_set:
            notes.assume(
                f"For {model.name}, a station without polarization is {model.polarization}."
            )
        is_placed = "rx_height_m" in self._given or self.rx_altitude_m
        if self.rx_height_m in rx_heights_m and not is_placed:
            reason = ", the height that the threshold is stated for" if self._reference_m else ""
            notes.assume(f"The receiver is {model.rx_height_m:g} m above the ground{reason}.")
        notes.assume(*model.assumptions())
        if model.distance_range_km[0] > 0.0:
            notes.assume(free_space_assumption(model))
        for caution in model.cautions(transmitter.lat, radius_km):
            notes.warn(caution.code, caution.message, transmitter.name)
        for message in self._ignored_of_station(model, transmitter):
            notes.warn("ignored_setting", message, transmitter.name)
        is_read = self.reads_clutter(model) or model.screen_at(min(rx_heights_m))
        if self._scenario.land_cover and not is_read:
            notes.warn(
                "ignored_setting",
                f"{model.name} does not read the land cover's clutter. Choose a model that does, "
                "such as p1812, or set receiver.clutter_loss.",
            )
        if self.calibration is None:
            return
        self._notes.assume(self.calibration.assumption(self._calibration_name))
        if self._has_interference:
            self._notes.assume("Only wanted fields are calibrated; interfering fields are not.")
        for height_m in {min(rx_heights_m), max(rx_heights_m)}:
            at = model.varied({"rx_height_m": height_m})
            for caution in self.calibration.cautions(at, radius_km, self.fit_settings(at, site)):
                notes.warn(caution.code, caution.message, transmitter.name)

    def mark_used(self, *names: str) -> None:
        """Count settings as used by something other than a model."""
        self._used.update(names)

    def warn_of_ignored_settings(self) -> None:
        ignored = [
            f"{s.table}.{s.key}" for name, s in self._given.items() if name not in self._used
        ]
        if self.air.maps and not self._used.intersection(air.KEYS):
            ignored.append("propagation.refractivity_maps")
        if ignored:
            self._notes.warn(
                "ignored_setting",
                f"Without effect on {' and '.join(sorted(self._names))} in this scenario: "
                f"{', '.join(ignored)}.",
            )

    def reads_clutter(self, model: Model) -> bool:
        return bool(
            model.reads_land_cover or model.screen or model.rx_clutter_loss or self.calibration
        )

    def _ignored_of_station(self, model: Model, transmitter: Transmitter) -> Iterator[str]:
        """What a station's own keys ask for in vain."""
        if self._scenario.receiver.polarization not in (None, model.polarization):
            yield (
                f"receiver.polarization has no effect on a {model.polarization} station: its whole "
                "field is mapped, without a loss for crossed antennas."
            )
        if self._rules and self._has_interference:
            if transmitter.delay_us and not transmitter.sfn:
                yield "delay_us has no effect on a station without sfn."
            elif transmitter.delay_us and not self._rules.depends_on_delays:
                yield "delay_us has no effect, since the service has no guard interval."
            return
        if transmitter.sfn or transmitter.delay_us:
            yield (
                "Without service.system or service.protection_ratio_db, sfn and delay_us have no "
                "effect: each place takes the strongest field alone."
            )
        # With interference, it also serves the paths that lack terrain.
        is_read = "effective_height_m" in type(model).model_fields
        if transmitter.effective_height_m is not None and not is_read:
            yield f"effective_height_m has no effect on {model.name}; p1546 and fcc read it."

    def _of_the_site(self, transmitter: Transmitter) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        if "polarization" in transmitter.model_fields_set:
            settings["polarization"] = transmitter.polarization
        if transmitter.effective_height_m is not None:
            settings["effective_height_m"] = transmitter.effective_height_m
        return settings
