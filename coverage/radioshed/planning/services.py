"""The rules of all the systems of a job, and the ratios between any two carriers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from radioshed.planning.carriers import Carrier
from radioshed.planning.rules import Band, ServiceRules

# One receiver takes all the systems of a family, so they share a map.
FAMILIES = {"dvb-t": "television", "dvb-t2": "television", "lte": "mobile", "nr": "mobile"}


class Coupling(NamedTuple):
    """How an unwanted carrier disturbs a wanted one. All hold the location correction."""

    steady_db: float  # the protection ratios; minus infinity if it can only overload
    tropospheric_db: float
    overload_dbuvm: float  # infinite if it cannot
    is_bound: bool  # the tables have none for this offset, and the true ones are less severe


@dataclass(frozen=True)
class Services:
    main: ServiceRules  # those of `[service]`
    others: Mapping[tuple[str, float], ServiceRules]  # by the system and bandwidth of a `Carrier`

    @property
    def has_interference(self) -> bool:
        return self.main.has_interference

    def rules(self, carrier: Carrier) -> ServiceRules:
        return self.others[carrier[1:]] if any(carrier[1:]) else self.main

    def with_rules(self, carrier: Carrier, rules: ServiceRules) -> "Services":
        if any(carrier[1:]):
            return Services(self.main, {**self.others, carrier[1:]: rules})
        return Services(rules, self.others)

    def band(self, carrier: Carrier) -> Band:
        return self.rules(carrier).band(carrier.frequency_mhz)

    def threshold_dbuvm(self, carrier: Carrier) -> float:
        return self.rules(carrier).threshold_dbuvm(carrier.frequency_mhz)

    def is_planned(self, carrier: Carrier) -> bool:
        return self.rules(carrier).is_planned(carrier.frequency_mhz)

    def is_mapped(self, carrier: Carrier) -> bool:
        """Whether the receiver of `[service]` takes it."""
        return are_one_family(self.main.system, self.rules(carrier).system)

    def coupling(self, wanted: Carrier, unwanted: Carrier) -> Coupling | None:
        """None if they are too far apart."""
        if (pair := (wanted, unwanted)) not in self._couplings:
            self._couplings[pair] = self._coupling(wanted, unwanted)
        return self._couplings[pair]

    @cached_property
    def _couplings(self) -> dict[tuple[Carrier, Carrier], Coupling | None]:
        return {}

    def _coupling(self, wanted: Carrier, unwanted: Carrier) -> Coupling | None:
        rules, mhz, band = self.rules(wanted), wanted.frequency_mhz, self.band(wanted)
        if band.protection is None:
            return None
        other = self.rules(unwanted)
        cell = (self.band(unwanted) if self.is_planned(unwanted) else other.bands[0]).mobile
        kind = other.system, cell.channel_mhz if cell else None
        # Near a mast of its own family the wanted field is as strong, and an attenuator helps.
        can_overload = not are_one_family(rules.system, other.system)
        read_at_mhz = unwanted.frequency_mhz
        if can_overload:
            read_at_mhz = rules.nearest_tabulated_mhz(mhz, read_at_mhz, *kind)
        pair, is_bound = (mhz, read_at_mhz, *kind), read_at_mhz != unwanted.frequency_mhz
        ratios_db = rules.protection_db(*pair)
        if ratios_db is None and rules.lacks_ratio(*pair):
            ratios_db, is_bound = rules.protection_db(mhz, mhz), True
        if ratios_db and band.mobile and cell:
            load_db = 10.0 * math.log10(band.mobile.load)
            ratios_db = ratios_db[0] + load_db, ratios_db[1] + load_db
        overload_dbuvm = rules.overload_dbuvm(*pair) if can_overload else None
        if overload_dbuvm is None:
            return Coupling(*ratios_db, math.inf, is_bound) if ratios_db else None
        overload_dbuvm -= band.locations.deviate * band.locations.sigma_db
        return Coupling(*(ratios_db or (-math.inf, -math.inf)), overload_dbuvm, is_bound)


def are_one_family(system: str | None, other: str | None) -> bool:
    return FAMILIES.get(system or "", system) == FAMILIES.get(other or "", other)
