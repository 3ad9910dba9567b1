"""From a system's numbers to the minimum median field, line by line."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

from radioshed.errors import InputError
from radioshed.physics.constants import DIPOLE_GAIN_DBI
from radioshed.physics.levels import field_from_power_dbuvm
from radioshed.physics.noise import REFERENCE_TEMPERATURE_K, noise_power_dbm
from radioshed.planning.numbers import FROM_SCENARIO, Numbers

_ROOFTOP_M = 10.0  # the height loss is counted from here
DERIVED = "derived"
FIELD_UNIT = "dBµV/m"


class BudgetLine(NamedTuple):
    label: str
    value: float
    unit: str
    source: str
    checked: bool


class Term(NamedTuple):
    """A line whose value changes by `slope_db` for each decade of frequency above 1 MHz."""

    line: BudgetLine
    slope_db: float = 0.0
    is_added: bool = True  # else it is shown for information

    def at(self, frequency_mhz: float) -> BudgetLine:
        return self.line._replace(value=self.line.value + self.slope_db * math.log10(frequency_mhz))


@dataclass(frozen=True)
class Locations:
    """The share of locations to serve, and how fields spread over them."""

    percent: float = 50.0
    sigma_db: float = 0.0  # outdoors, of wanted and unwanted fields alike
    building_sigma_db: float = 0.0  # common to both, so it counts against noise alone
    is_in_field: bool = False  # the model has already applied the margin

    @property
    def deviate(self) -> float:
        return NormalDist().inv_cdf(self.percent / 100.0)

    @property
    def noise_sigma_db(self) -> float:
        return math.hypot(self.sigma_db, self.building_sigma_db)

    @property
    def uncorrelated_db(self) -> float:
        """μ sqrt(σw² + σi²): what fields that fade together do not need."""
        return self.deviate * self.sigma_db * math.sqrt(2.0)

    @property
    def interference_correction_db(self) -> float:
        """μ sqrt(σw² + σi²) for fields that vary independently, less what the wanted one holds."""
        return self.deviate * self.sigma_db * (math.sqrt(2.0) - self.is_in_field)


def system_terms(numbers: Numbers, locations: Locations) -> tuple[list[Term], float | None]:
    """The terms that add up to the threshold, and the height for which it holds."""
    method = numbers.latest("minimum_field_dbuvm", "carrier_to_noise_db", "rsrp_dbm")
    if method == "minimum_field_dbuvm":
        terms = _tabulated(numbers) + location_terms(numbers, locations, is_tabulated=True)
        return terms, _height_m(numbers, may_convert=False)
    terms = _resource_element(numbers) if method == "rsrp_dbm" else _carrier_over_noise(numbers)
    terms.append(subtotal("Minimum field at the antenna", terms))
    terms += _optional(numbers, "Allowance for man-made noise", "man_made_noise_db")
    height_m = _height_m(numbers, may_convert="height_loss_db" in numbers)
    if height_m != numbers.get("height_m"):
        label = f"Height loss, {_ROOFTOP_M:g} m to {numbers['height_m']:g} m"
        terms.append(_scaled(_term(numbers, label, "height_loss_db"), 10.0, numbers))
    terms += _optional(numbers, "Building entry loss", "building_loss_db")
    return terms + location_terms(numbers, locations), height_m


def location_terms(
    numbers: Numbers, locations: Locations, is_tabulated: bool = False
) -> list[Term]:
    """The location margin, less any that a tabulated field already holds."""
    held_percent = numbers.get("field_location_percent", 50.0) if is_tabulated else 50.0
    if locations.percent == held_percent:
        return []
    deviate = locations.deviate - Locations(held_percent).deviate
    start = "for" if held_percent == 50.0 else f"from {held_percent:g} % to"
    label = (
        f"Location margin {start} {locations.percent:g} % "
        f"({deviate:.2f} × {locations.noise_sigma_db:.1f} dB)"
    )
    keys = [key for key in ("location_sigma_db", "building_sigma_db") if key in numbers]
    source = "; ".join(dict.fromkeys(numbers.entry(key).source for key in keys))
    checked = all(numbers.entry(key).checked for key in keys)
    return [Term(BudgetLine(label, deviate * locations.noise_sigma_db, "dB", source, checked))]


def tuner_to_field_db(numbers: Numbers, height_m: float | None) -> float:
    """From dBm at the tuner to the field that is predicted at `height_m`, at 1 MHz."""
    scenario = numbers.scenario
    key = numbers.latest("antenna_gain_dbi", "antenna_gain_dbd")
    gain_dbi = numbers.peek(key, 0.0) + DIPOLE_GAIN_DBI * key.endswith("dbd")
    loss_db = numbers.peek("feeder_loss_db", 0.0) + numbers.peek("building_loss_db", 0.0)
    if (height_m or scenario.receiver.height_m) >= _ROOFTOP_M:
        loss_db += numbers.peek("height_loss_db", 0.0)
    if scenario.service.receiver:
        gain_dbi, loss_db = scenario.receiver.gain_dbi, 0.0
    return field_from_power_dbuvm(1.0, loss_db, rx_gain_dbi=gain_dbi)


def given_terms(threshold_dbuvm: float) -> list[Term]:
    return [Term(BudgetLine("Given field", threshold_dbuvm, FIELD_UNIT, FROM_SCENARIO, True))]


def subtotal(label: str, terms: list[Term]) -> Term:
    added = [term for term in terms if term.is_added]
    checked = all(term.line.checked for term in terms)
    line = BudgetLine(label, sum(term.line.value for term in added), FIELD_UNIT, DERIVED, checked)
    return Term(line, sum(term.slope_db for term in added), is_added=False)


def antenna_term(gain_dbi: float, source: str, checked: bool) -> Term:
    """From the power in dBW at an antenna's terminals to the field around it."""
    label = f"Power to field, antenna of {gain_dbi:g} dBi"
    at_1_mhz_db = field_from_power_dbuvm(1.0, 30.0, rx_gain_dbi=gain_dbi)
    return Term(BudgetLine(label, at_1_mhz_db, "dB", source, checked), 20.0)


def _tabulated(numbers: Numbers) -> list[Term]:
    terms = [_term(numbers, "Tabulated minimum field", "minimum_field_dbuvm", FIELD_UNIT)]
    if "frequency_slope_db" in numbers and (slope_db := numbers["frequency_slope_db"]):
        _, source, checked = numbers.entry("frequency_slope_db")
        label = f"Correction from {numbers['reference_mhz']:g} MHz"
        terms.append(
            _scaled(Term(BudgetLine(label, 0.0, "dB", source, checked)), slope_db, numbers)
        )
    return terms


def _carrier_over_noise(numbers: Numbers) -> list[Term]:
    """Žilinskas, *Applied Electrodynamics*, on DVB-T planning; as in ITU-R BT.2033."""
    bandwidth_mhz, source, checked = numbers.entry("noise_bandwidth_mhz")
    thermal_dbw = noise_power_dbm(REFERENCE_TEMPERATURE_K, bandwidth_mhz) - 30.0
    label = f"Thermal noise in {bandwidth_mhz:g} MHz"
    return [
        Term(BudgetLine(label, thermal_dbw, "dBW", source, checked)),
        _term(numbers, "Noise figure", "noise_figure_db"),
        _term(numbers, "Required C/N", "carrier_to_noise_db"),
        *_optional(numbers, "Allowance for denser pilots", "pilot_allowance_db"),
        *_optional(numbers, "Feeder loss", "feeder_loss_db"),
        _antenna(numbers),
    ]


def _resource_element(numbers: Numbers) -> list[Term]:
    """RSRP is the power of one of 12 N subcarriers, while the mapped field holds them all."""
    rsrp_dbm, source, checked = numbers.entry("rsrp_dbm")
    terms = [
        Term(BudgetLine(f"RSRP of {rsrp_dbm:.4g} dBm", rsrp_dbm - 30.0, "dBW", source, checked))
    ]
    blocks, source, checked = numbers.entry("resource_blocks")
    label = f"One resource element to {blocks:g} blocks of 12"
    terms.append(Term(BudgetLine(label, 10.0 * math.log10(12.0 * blocks), "dB", source, checked)))
    if boost_db := numbers.get("reference_boost_db"):
        _, source, checked = numbers.entry("reference_boost_db")
        terms.append(Term(BudgetLine("Reference-signal boost", -boost_db, "dB", source, checked)))
    return [*terms, *_optional(numbers, "Feeder loss", "feeder_loss_db"), _antenna(numbers)]


def _antenna(numbers: Numbers) -> Term:
    key = numbers.latest("antenna_gain_dbd", "antenna_gain_dbi")
    gain_db, source, checked = numbers.entry(key)
    return antenna_term(gain_db + DIPOLE_GAIN_DBI * key.endswith("dbd"), source, checked)


def _height_m(numbers: Numbers, may_convert: bool) -> float | None:
    """A budget for a low antenna also holds at roof height, once the height loss is in it."""
    if "height_m" not in numbers:
        return None
    scenario, antenna_m = numbers.scenario, numbers["height_m"]
    allowed = {antenna_m, _ROOFTOP_M} if may_convert and antenna_m < _ROOFTOP_M else {antenna_m}
    if "height_m" not in scenario.receiver.model_fields_set:
        preferred_m = numbers.get("prediction_height_m")
        return float(preferred_m if preferred_m in allowed else antenna_m)
    if scenario.receiver.height_m not in allowed:
        raise InputError(
            f"{scenario.origin('receiver', 'height_m')}: height_m = "
            f"{scenario.receiver.height_m:g}, but this system's threshold is valid only at "
            f"{' or '.join(f'{height_m:g} m' for height_m in sorted(allowed))}. Remove "
            "receiver.height_m, choose another service.reception, or give "
            "service.threshold_dbuvm."
        )
    return scenario.receiver.height_m


def _term(numbers: Numbers, label: str, key: str, unit: str = "dB") -> Term:
    value, source, checked = numbers.entry(key)
    return Term(BudgetLine(label, float(value), unit, source, checked))


def _optional(numbers: Numbers, label: str, key: str) -> list[Term]:
    return [_term(numbers, label, key)] if numbers.get(key) else []


def _scaled(term: Term, slope_db: float, numbers: Numbers) -> Term:
    """A term that is tabulated at the band's reference frequency."""
    at_1_mhz = term.line.value - slope_db * math.log10(numbers["reference_mhz"])
    return Term(term.line._replace(value=at_1_mhz), slope_db)
