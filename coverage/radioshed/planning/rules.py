"""What counts as service, in the form that the rest of the product reads."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from radioshed.errors import InputError
from radioshed.planning.budget import BudgetLine, Locations, Term, subtotal
from radioshed.planning.mobile import Mobile
from radioshed.planning.numbers import FROM_SCENARIO
from radioshed.planning.pairs import Pair, Pairs, Width, default_widths, width_at
from radioshed.planning.protection import Protection, ReceivingAntenna
from radioshed.planning.receiver_noise import noise_terms
from radioshed.planning.symbols import Timing
from radioshed.planning.unchecked import Unchecked, in_words
from radioshed.scenario.service_table import ServiceReceiverTable

_SIGNAL_OF = {"fcc-fm": "fm"}  # a set of rules for that signal


@dataclass(frozen=True)
class Band:
    """The rules within one range of frequencies."""

    name: str
    low_mhz: float
    high_mhz: float
    terms: tuple[Term, ...]  # with a receiver, those that follow its own
    height_m: float | None
    locations: Locations
    protection: Protection | None = None  # against its own kind
    pairs: Pairs | None = None
    tuner_to_field_db: float = 0.0  # from dBm at the tuner to the mapped field, at 1 MHz
    antenna: ReceivingAntenna = ReceivingAntenna()  # noqa: RUF009 (it is frozen)
    timing: Timing | None = None
    mobile: Mobile | None = None
    is_multiplied: bool = False  # GE84's simplified multiplication, not the power sum
    lnm_k: float | None = None  # k-LNM for a network's members, not the power sum


@dataclass(frozen=True)
class ServiceRules:
    """Made by `planning.service.service_rules`."""

    origin: str
    title: str
    built_in_system: str | None  # the one that is named, or that a user's file is based on
    system: str | None  # the same, or else the name of a user's file: its name in pairs
    given_system: str | None  # as the scenario has it, in lower case
    bands: tuple[Band, ...]
    widths: dict[str, tuple[Width, ...]]  # of the systems that the scenario describes
    receiver: ServiceReceiverTable | None
    rx_gain_dbi: float
    tropospheric_time_percent: float
    rasters: tuple[str, ...]
    model: str | None  # the system's own, if it has one
    time_percent: float | None  # for which its threshold holds, if not the median
    assumptions: tuple[str, ...]
    unchecked: tuple[Unchecked, ...]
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
    def depends_on_delays(self) -> bool:
        return any(
            band.timing or (band.protection and band.protection.synchronised_us < math.inf)
            for band in self.bands
        )

    def is_planned(self, frequency_mhz: float) -> bool:
        return any(band.low_mhz <= frequency_mhz <= band.high_mhz for band in self.bands)

    def holds_for(self, system: str | None) -> bool:
        """Whether a station that names this system, or none, follows these rules."""
        own = self.system, self.given_system, _SIGNAL_OF.get(self.system or "")
        return system is None or system.lower() in own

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

    def protection_db(
        self,
        wanted_mhz: float,
        unwanted_mhz: float,
        unwanted_system: str | None = None,
        unwanted_bandwidth_mhz: float | None = None,
    ) -> tuple[float, float] | None:
        """Steady and tropospheric ratios with the location correction; None if there are none.

        Here and below, `unwanted_system` is the `system` of the unwanted station's rules, and None
        means this system's own kind. The unwanted channel is by default as wide as `[service]`
        says, if that describes its system, or else as that system's default.
        """
        pair = self._pair(wanted_mhz, unwanted_mhz, unwanted_system, unwanted_bandwidth_mhz)
        ratios_db = pair and pair.protection.ratios_db(unwanted_mhz - wanted_mhz)
        if not ratios_db:
            return None
        correction_db = self.band(wanted_mhz).locations.interference_correction_db
        return ratios_db[0] + correction_db, ratios_db[1] + correction_db

    def overload_dbm(
        self,
        wanted_mhz: float,
        unwanted_mhz: float,
        unwanted_system: str | None = None,
        unwanted_bandwidth_mhz: float | None = None,
    ) -> float | None:
        """The unwanted power at the tuner above which reception fails at any wanted level.

        The tables have one for DVB's own kind too, which the other multiplexes of a strong mast
        exceed near it. There the wanted signal is as strong, and an attenuator is the cure.
        """
        pair = self._pair(wanted_mhz, unwanted_mhz, unwanted_system, unwanted_bandwidth_mhz)
        return pair.protection.overload_dbm(unwanted_mhz - wanted_mhz) if pair else None

    def overload_dbuvm(
        self,
        wanted_mhz: float,
        unwanted_mhz: float,
        unwanted_system: str | None = None,
        unwanted_bandwidth_mhz: float | None = None,
    ) -> float | None:
        """That power as a mapped field on the antenna's main lobe, without a location margin."""
        power_dbm = self.overload_dbm(
            wanted_mhz, unwanted_mhz, unwanted_system, unwanted_bandwidth_mhz
        )
        if power_dbm is None:
            return None
        return power_dbm + self.band(wanted_mhz).tuner_to_field_db + 20.0 * math.log10(unwanted_mhz)

    def nearest_tabulated_mhz(
        self,
        wanted_mhz: float,
        unwanted_mhz: float,
        unwanted_system: str | None = None,
        unwanted_bandwidth_mhz: float | None = None,
    ) -> float:
        """The unwanted frequency, or else the end of an overload table that stops short of it.

        A tuner is open to its band and those that adjoin it, also beyond the measured offsets.
        """
        band, offset_mhz = self.band(wanted_mhz), unwanted_mhz - wanted_mhz
        pair = self._pair(wanted_mhz, unwanted_mhz, unwanted_system, unwanted_bandwidth_mhz)
        if not (pair and pair.protection.overload and abs(offset_mhz) > pair.widest_offset_mhz):
            return unwanted_mhz
        tuned = (b for b in self.bands if b.low_mhz <= band.high_mhz and band.low_mhz <= b.high_mhz)
        if not any(each.low_mhz <= unwanted_mhz <= each.high_mhz for each in tuned):
            return unwanted_mhz
        last_mhz = max(abs(mhz) for mhz, _ in pair.protection.overload) + pair.protection.shift_mhz
        return wanted_mhz + math.copysign(last_mhz, offset_mhz)

    def lacks_ratio(
        self,
        wanted_mhz: float,
        unwanted_mhz: float,
        unwanted_system: str | None = None,
        unwanted_bandwidth_mhz: float | None = None,
    ) -> bool:
        """The tables have no ratios for this pair, which is within `near_channels`."""
        pair = self._pair(wanted_mhz, unwanted_mhz, unwanted_system, unwanted_bandwidth_mhz)
        return pair is not None and abs(unwanted_mhz - wanted_mhz) < pair.unknown_within_mhz

    def unchecked_among(
        self, frequencies_mhz: Iterable[float], has_interferers: bool, has_networks: bool
    ) -> tuple[str, ...]:
        """The topics and sources of the unchecked numbers that apply to a job's stations."""
        own_mhz = sorted(filter(self.is_planned, set(frequencies_mhz)))
        bands = {self.band(mhz).name for mhz in own_mhz}
        has_neighbours = any(self.protection_db(*pair) for pair in pairwise(own_mhz))
        in_bands = (each for each in self.unchecked if each.band in bands)
        return in_words(in_bands, has_interferers, has_neighbours, has_networks)

    def unchecked_ratios(
        self, wanted_mhz: float, unwanted_mhz: float, unwanted_system: str | None
    ) -> tuple[str, ...]:
        """What this pair adds to `unchecked_among`, in the same form."""
        pair = self._pair(wanted_mhz, unwanted_mhz, unwanted_system, None)
        if not (pair and pair.unchecked) or abs(unwanted_mhz - wanted_mhz) > pair.widest_offset_mhz:
            return ()
        return (f"ratios of {self.title} against {unwanted_system} ({'; '.join(pair.unchecked)})",)

    def _widths(self, system: str | None) -> tuple[Width, ...]:
        name = (system or self.system or "").lower()
        return self.widths.get(name) or default_widths(name)

    def _pair(
        self, wanted_mhz: float, unwanted_mhz: float, system: str | None, channel_mhz: float | None
    ) -> Pair | None:
        band = self.band(wanted_mhz)
        if band.pairs is None:
            return None
        # A bare threshold has no system, and its one ratio holds against every station.
        is_own_kind = system is None or self.system in (None, system.lower())
        width = (
            width_at(self._widths(None), wanted_mhz)
            if is_own_kind
            else width_at(self._widths(system), unwanted_mhz)
        )
        key = band.name, system, width, channel_mhz
        if key not in self._known_pairs:
            self._known_pairs[key] = band.pairs.against(
                (system or "").lower(), width.with_channel(channel_mhz), is_own_kind
            )
        return self._known_pairs[key]

    @cached_property
    def _known_pairs(self) -> dict[tuple[str, str | None, Width, float | None], Pair]:
        return {}

    def _noise_terms(self, receiver: ServiceReceiverTable, frequency_mhz: float) -> list[Term]:
        try:
            return noise_terms(receiver, self.rx_gain_dbi, frequency_mhz)
        except ValueError as error:
            raise InputError(
                f"{self.origin}: {error} Replace noise_environment by antenna_temperature_k "
                "or atmospheric_noise_db."
            ) from None
