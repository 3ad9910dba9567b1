"""What counts as service, in the form that the rest of the product reads."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from radioshed.errors import InputError
from radioshed.planning.budget import BudgetLine, Locations, Term, subtotal
from radioshed.planning.numbers import FROM_SCENARIO
from radioshed.planning.protection import Protection, ReceivingAntenna
from radioshed.planning.receiver_noise import noise_terms
from radioshed.planning.symbols import Timing
from radioshed.scenario.service_table import ServiceReceiverTable


@dataclass(frozen=True)
class Band:
    """The rules within one range of frequencies."""

    name: str
    low_mhz: float
    high_mhz: float
    terms: tuple[Term, ...]  # with a receiver, those that follow its own
    height_m: float | None
    locations: Locations
    protection: Protection | None = None
    antenna: ReceivingAntenna = ReceivingAntenna()  # noqa: RUF009 (it is frozen)
    timing: Timing | None = None
    is_multiplied: bool = False  # GE84's simplified multiplication, not the power sum
    lnm_k: float | None = None  # k-LNM for a network's members, not the power sum


@dataclass(frozen=True)
class ServiceRules:
    """Made by `planning.service.service_rules`."""

    origin: str
    title: str
    built_in_system: str | None  # the one that is named, or that a user's file is based on
    bands: tuple[Band, ...]
    receiver: ServiceReceiverTable | None
    rx_gain_dbi: float
    tropospheric_time_percent: float
    rasters: tuple[str, ...]
    assumptions: tuple[str, ...]
    unchecked: tuple[str, ...]
    unchecked_without_interferers: tuple[str, ...]
    files: tuple[str, ...]
    description: dict[str, Any]

    @property
    def rx_height_m(self) -> float | None:
        """The height at which to predict, if the threshold belongs to one."""
        return self.bands[0].height_m

    @property
    def has_interference(self) -> bool:
        return self.bands[0].protection is not None

    @property
    def widest_offset_mhz(self) -> float:
        """No interferer further than this from a wanted frequency matters."""
        return max((b.protection.widest_offset_mhz for b in self.bands if b.protection), default=0)

    def band(self, frequency_mhz: float) -> Band:
        for band in self.bands:
            if band.low_mhz <= frequency_mhz <= band.high_mhz:
                return band
        ranges = ", ".join(f"{band.low_mhz:g} to {band.high_mhz:g}" for band in self.bands)
        raise InputError(
            f"{self.origin}: a wanted station is on {frequency_mhz:g} MHz, but {self.title} is "
            f"planned for {ranges} MHz. Check the frequency, or choose another system."
        )

    def threshold_dbuvm(self, frequency_mhz: float) -> float:
        """The least field that serves where nothing interferes."""
        if frequency_mhz not in self._thresholds_dbuvm:
            self._thresholds_dbuvm[frequency_mhz] = self.budget(frequency_mhz)[-1].value
        return self._thresholds_dbuvm[frequency_mhz]

    @cached_property
    def _thresholds_dbuvm(self) -> dict[float, float]:
        return {}

    def budget(self, frequency_mhz: float) -> list[BudgetLine]:
        """The lines that lead to the threshold, which is the last of them."""
        terms = list(self.band(frequency_mhz).terms)
        if self.receiver:
            snr = BudgetLine("Required SNR", self.receiver.snr_db, "dB", FROM_SCENARIO, True)
            terms = [*self._noise_terms(self.receiver, frequency_mhz), Term(snr), *terms]
        return [term.at(frequency_mhz) for term in (*terms, subtotal("Threshold", terms))]

    def noise_field_dbuvm(self, frequency_mhz: float) -> float | None:
        """The field that gives an SNR of 0 dB, if the scenario describes a receiver."""
        if self.receiver is None:
            return None
        return self._noise_terms(self.receiver, frequency_mhz)[-1].at(frequency_mhz).value

    def protection_db(self, wanted_mhz: float, interferer_mhz: float) -> tuple[float, float] | None:
        """Steady and tropospheric ratios with the location correction; None if too far apart."""
        band = self.band(wanted_mhz)
        ratios_db = band.protection and band.protection.ratios_db(interferer_mhz - wanted_mhz)
        if not ratios_db:
            return None
        correction_db = band.locations.interference_correction_db
        return ratios_db[0] + correction_db, ratios_db[1] + correction_db

    def _noise_terms(self, receiver: ServiceReceiverTable, frequency_mhz: float) -> list[Term]:
        try:
            return noise_terms(receiver, self.rx_gain_dbi, frequency_mhz)
        except ValueError as error:
            raise InputError(
                f"{self.origin}: {error} Replace noise_environment by antenna_temperature_k "
                "or atmospheric_noise_db."
            ) from None
