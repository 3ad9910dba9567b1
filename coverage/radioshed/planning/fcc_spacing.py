"""The classes of FM stations in the USA, and the distances that they must keep (47 CFR 73)."""

import math
from typing import NamedTuple

from radioshed.data.tables import toml_table
from radioshed.geo.geodesy import Site
from radioshed.models.fcc.curves import contour_km

DOMESTIC, SHORT_SPACED = "domestic", "short_spaced"
RELATIONS = ("co-channel", "200 kHz", "400 kHz", "600 kHz", "IF")
INTERMEDIATE = RELATIONS.index("IF")
USUAL_PROTECTED_DBUVM = 60.0
_CHANNEL_MHZ = 0.2
_INTERMEDIATE_CHANNELS = (53, 54)


class StationClass(NamedTuple):
    max_erp_kw: float
    reference_haat_m: float
    distance_km: float
    protected_dbuvm: float

    @classmethod
    def named(cls, name: str) -> "StationClass":
        return cls(*fm_rules()["classes"][name])

    def holds(self, erp_kw: float, haat_m: float) -> bool:
        """73.211(b): over the reference HAAT, only less power that keeps the class distance."""
        erp_kw = float(f"{erp_kw:.2g}") if erp_kw > self.max_erp_kw else erp_kw  # 7.8 dBk is 6 kW
        if round(haat_m) <= self.reference_haat_m:
            return erp_kw <= self.max_erp_kw
        return erp_kw < self.max_erp_kw and self.reaches_no_further(erp_kw, haat_m)

    def reaches_no_further(self, erp_kw: float, haat_m: float) -> bool:
        return reference_distance_km(erp_kw, haat_m) <= self.distance_km


def fm_rules() -> dict:
    return toml_table("fcc_fm")


def reference_distance_km(erp_kw: float, haat_m: float) -> int:
    """73.211(b)(1)(i).

    >>> reference_distance_km(6.0, 100.0)
    28
    """
    level_dbuvm = USUAL_PROTECTED_DBUVM - 10.0 * math.log10(erp_kw)
    return _nearest_km(min(float(contour_km("low_vhf", 50.0, level_dbuvm, haat_m)), 300.0))


def classes_for(erp_kw: float, lowest_haat_m: float, highest_haat_m: float) -> list[str]:
    """Those that such a station can have in either zone (73.210), the smallest first."""

    def place_in(zone: list[str], haat_m: float) -> int:
        for place, name in enumerate(zone):
            limits = StationClass.named(name)
            is_top_power = limits.max_erp_kw == StationClass.named("C").max_erp_kw
            by_distance = erp_kw <= limits.max_erp_kw and limits.reaches_no_further(erp_kw, haat_m)
            if limits.holds(erp_kw, haat_m) or (by_distance and not is_top_power):
                return place
        return len(zone)

    found = {
        name
        for zone in fm_rules()["zones"]
        for name in zone[place_in(zone, lowest_haat_m) : place_in(zone, highest_haat_m) + 1]
    }
    return sorted(found or {"C"}, key=lambda name: (StationClass.named(name).distance_km, name))


def may_be_secondary(erp_kw: float, haat_m: float) -> bool:
    """Too weak for class A (73.211(a))."""
    rules = fm_rules()
    is_short = reference_distance_km(erp_kw, haat_m) < rules["least_distance_km"]
    return erp_kw < rules["least_erp_kw"] and is_short


def is_reserved(frequency_mhz: float) -> bool:
    return frequency_mhz < fm_rules()["reserved_up_to_mhz"]


def relation_of(one_mhz: float, other_mhz: float) -> int | None:
    """An index into `RELATIONS`. Between two channels, the nearer relation holds."""
    channels = round(abs(one_mhz - other_mhz) / _CHANNEL_MHZ, 3)
    if channels < INTERMEDIATE:
        return math.floor(channels)
    low, high = _INTERMEDIATE_CHANNELS
    return INTERMEDIATE if low - 1 < channels < high + 1 else None


def required_km(table: str, one: str, other: str, relation: int) -> int:
    rows = fm_rules()["spacing"][table]
    return (rows.get(f"{one}-{other}") or rows[f"{other}-{one}"])[relation]


def distance_km(one: Site, other: Site) -> int:
    """73.208(c), for up to 475 km.

    >>> distance_km(Site(40.0, -100.0), Site(41.0, -100.0))
    111
    """
    middle = math.radians((one.lat + other.lat) / 2.0)
    lat_km = 111.13209 - 0.56605 * math.cos(2.0 * middle) + 0.00120 * math.cos(4.0 * middle)
    lon_km = (
        111.41513 * math.cos(middle)
        - 0.09455 * math.cos(3.0 * middle)
        + 0.00012 * math.cos(5.0 * middle)
    )
    east_deg = (one.lon - other.lon + 180.0) % 360.0 - 180.0
    return _nearest_km(math.hypot(lat_km * (one.lat - other.lat), lon_km * east_deg))


def _nearest_km(km: float) -> int:
    return math.floor(km + 0.5)
