"""The model of each transmitter, from the scenario's settings."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from radioshed.caches import file_hash
from radioshed.data.tables import default, describe_default, toml_table
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.job.inputs.steps import LONGEST_STEP_M, Cells
from radioshed.models.assumed_clutter import NONE_FROM_M, WHOLE_UP_TO_M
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

_FROM_THE_MAPS = ("delta_n", "n0")
_ASSUMED, _USUAL = "assumed_clutter_m", "low_receiver_clutter_m"
_SAMPLES_PER_PIXEL = 4.0


class Conditions:
    """Configures models, and keeps count of the settings that none of them used."""

    def __init__(
        self,
        scenario: Scenario,
        rules: ServiceRules | None,
        notes: Notes,
        cells_at: Callable[[Site], Cells],
    ) -> None:
        self._cells_at = cells_at
        self._scenario, self._rules, self._notes = scenario, rules, notes
        self._given = given_settings(scenario)
        self._used: set[str] = set()
        self._names: set[str] = set()
        self._reference_m = rules.rx_height_m if rules else None
        self.rx_height_m = self._reference_m or scenario.receiver.height_m
        self.hashes: dict[str, str] = {}
        self._maps = None
        if folder := scenario.propagation.refractivity_maps:
            from radioshed.terrain.refractivity import RefractivityMaps

            if twice := [self._given[key] for key in _FROM_THE_MAPS if key in self._given]:
                raise InputError(
                    f"{scenario.origin(*twice[0][:2])}: {twice[0].key} and refractivity_maps each "
                    "set the refraction. Keep one."
                )
            self._maps = RefractivityMaps(scenario.resolve(folder))
            self.hashes = dict(self._maps.hashes)
        self.calibration, self._calibration_name = None, ""
        self._has_interference = bool(rules and rules.has_interference)
        if name := scenario.propagation.calibration:
            file = Path(scenario.resolve(name))
            self.calibration, self._calibration_name = Calibration.from_file(file), file.name
            self.hashes[str(file)] = file_hash(file)

    def model_of(self, transmitter: Transmitter, origin: str, height_m: float | None) -> Model:
        """With no height yet, all else is checked on one that the model accepts."""
        scenario = self._scenario
        kind = model_class(scenario.propagation.model or default_model(transmitter.frequency_mhz))
        if self.calibration and self.calibration.model != kind.name:
            raise InputError(
                f"{scenario.origin('propagation', 'calibration')}: {self._calibration_name} "
                f"corrects {self.calibration.model}, but the model is {kind.name}. Set "
                "propagation.model to that, or calibrate this model."
            )
        usable = kind.model_fields.keys() - kind.single_path_settings
        offered = {name: setting.value for name, setting in self._given.items()}
        offered |= self._of_the_site(transmitter)
        settings: dict[str, Any] = {
            **{name: value for name, value in offered.items() if name in usable},
            "rx_height_m": self.rx_height_m,
            "tx_height_m": kind.height_range_m[1] if height_m is None else height_m,
            "frequency_mhz": transmitter.frequency_mhz,
        }

        def origin_of(key: str) -> str:
            return scenario.origin(*self._given[key][:2]) if key in self._given else origin

        model = kind.configured(settings, origin_of)
        if model.can_assume_clutter and _ASSUMED not in self._given:
            model = kind.configured(settings | {_ASSUMED: self._usual_clutter_m}, origin_of)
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
        cover, step_m = self._scenario.land_cover, self.step_m(model, site)
        settings = fit_settings(model, step_m, cover is not None)
        if (
            cover
            and (nearest_m := self._cells_at(site).nearest_clutter_m(cover.nearest_clutter_m))
            > step_m
        ):
            settings["nearest_clutter_m"] = float(nearest_m)
        return settings

    def step_m(self, model: Model, site: Site) -> float:
        """The spacing of the samples on this model's profiles from a site."""
        scenario, cover = self._scenario, self._scenario.land_cover
        if step_m := scenario.area.profile_step_m or self._fitted_step_m or model.default_step_m:
            return step_m
        if not model.uses_ground_constants:
            reads_clutter = model.needs_terrain and self.reads_clutter(model)
            return self._cells_at(site).step_m(
                reads_clutter, cover.nearest_clutter_m if cover else None
            )
        if scenario.terrain or cover or scenario.ground:  # it sees kinds of ground, but no relief
            return LONGEST_STEP_M
        # Over one ground, samples tell nothing new.
        return max(LONGEST_STEP_M, scenario.area.resolution_m / _SAMPLES_PER_PIXEL)

    @property
    def _usual_clutter_m(self) -> float:
        """A calibration has taken in whatever loss was not assumed when it was fitted."""
        if self.calibration:
            fitted_m = self.calibration.fitted_on.settings.get(_ASSUMED)
            return fitted_m if isinstance(fitted_m, float) else 0.0
        has_cover = self._scenario.land_cover is not None
        return default(_USUAL)["with_land_cover" if has_cover else "without_land_cover"]

    def clutter_assumption(self, model: Model, rx_height_m: float) -> str | None:
        """What a low receiver is taken to stand among, beyond what is mapped."""
        if rx_height_m >= NONE_FROM_M or not model.needs_terrain or self.calibration:
            return None
        if model.rx_clutter_loss or model.has_own_clutter_loss:
            return None
        if not (model.can_assume_clutter and (clutter_m := getattr(model, _ASSUMED))):
            is_mapped = self._scenario.land_cover and model.reads_land_cover
            return (
                None if is_mapped else "The receiver stands on bare ground, with nothing near it."
            )
        share = ", with a fading share of its loss" * (rx_height_m > WHOLE_UP_TO_M)
        return (
            f"On land, clutter at least {clutter_m:g} m high is assumed "
            f"{default('nearest_clutter_m'):g} m before the receiver{share}."
        )

    @property
    def _fitted_step_m(self) -> float | None:
        """A calibration holds for the step with which it was fitted."""
        step_m = self.calibration and self.calibration.fitted_on.settings.get("profile_step_m")
        return step_m if isinstance(step_m, float) and 0.5 <= step_m <= 5000.0 else None

    def _describe_step(self, model: Model, site: Site) -> None:
        cover = self._scenario.land_cover
        if not model.needs_terrain:
            return
        if not self._scenario.area.profile_step_m:
            cause = "as in the calibration" if self._fitted_step_m else "to suit the data's cells"
            self._notes.assume(
                f"Profiles have a point every {self.step_m(model, site):.3g} m, {cause}."
            )
        is_default = cover and cover.nearest_clutter_m is None and self.reads_clutter(model)
        if is_default and not self._cells_at(site).shows_obstacles:
            self._notes.assume(describe_default("nearest_clutter_m"))

    def describe(
        self,
        model: Model,
        transmitter: Transmitter,
        radius_km: float,
        rx_heights_m: Sequence[float],
    ) -> None:
        """Note what this station's model assumes and where it is strained at these heights."""
        notes, site = self._notes, Site(transmitter.lat, transmitter.lon)
        self._describe_step(model, site)
        if sentence := self.clutter_assumption(model, min(rx_heights_m)):
            notes.assume(sentence)
            if model.can_assume_clutter and _ASSUMED not in self._given:
                source = toml_table("defaults")[_USUAL]["source"]
                notes.assume(f"{_ASSUMED} is the default: {source} (unchecked). 0 is bare ground.")
        if self._scenario.propagation.model is None:
            notes.assume(f"The model is {model.name}, the default for the frequency.")
        if "polarization" not in transmitter.model_fields_set:
            notes.assume(
                f"For {model.name}, a station without polarization is {model.polarization}."
            )
        if self.rx_height_m in rx_heights_m and "rx_height_m" not in self._given:
            reason = ", the height that the threshold is stated for" if self._reference_m else ""
            notes.assume(f"The receiver is {model.rx_height_m:g} m above the ground{reason}.")
        if self._maps:
            notes.assume("The refraction is that of the ITU's maps at each station's site.")
        notes.assume(*model.assumptions())
        if model.distance_range_km[0] > 0.0:
            notes.assume(free_space_assumption(model))
        for caution in model.cautions(transmitter.lat, radius_km):
            notes.warn(caution.code, caution.message, transmitter.name)
        for message in self._ignored_of_station(model, transmitter):
            notes.warn("ignored_setting", message, transmitter.name)
        if self._scenario.land_cover and not self.reads_clutter(model):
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
        if self._maps and not self._used.intersection(_FROM_THE_MAPS):
            ignored.append("propagation.refractivity_maps")
        if ignored:
            self._notes.warn(
                "ignored_setting",
                f"Without effect on {' and '.join(sorted(self._names))} in this scenario: "
                f"{', '.join(ignored)}.",
            )

    def reads_clutter(self, model: Model) -> bool:
        return bool(model.reads_land_cover or model.rx_clutter_loss or self.calibration)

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
            elif transmitter.delay_us and not any(band.timing for band in self._rules.bands):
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
            yield f"effective_height_m has no effect on {model.name}; p1546 reads it."

    def _of_the_site(self, transmitter: Transmitter) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        if "polarization" in transmitter.model_fields_set:
            settings["polarization"] = transmitter.polarization
        if transmitter.effective_height_m is not None:
            settings["effective_height_m"] = transmitter.effective_height_m
        if self._maps:
            values = self._maps.at(transmitter.lat, transmitter.lon)
            settings |= zip(_FROM_THE_MAPS, values, strict=True)
        return settings
