"""The unchecked numbers on which a service rests, in a planner's words."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from radioshed.planning.numbers import Numbers

_OF_NETWORKS = "an SFN's timing and summation"
_OF_NEIGHBOURS = "protection ratios on other channels"
_KEYS_BY_TOPIC = {
    "the minimum field": (
        *("minimum_field_dbuvm", "field_location_percent", "frequency_slope_db", "reference_mhz"),
        *("rsrp_dbm", "resource_blocks", "reference_boost_db"),
    ),
    "the required C/N": ("carrier_to_noise_db", "pilot_allowance_db"),
    "the receiver's noise": ("noise_figure_db", "noise_bandwidth_mhz", "man_made_noise_db"),
    "the antenna's gain": ("antenna_gain_dbd", "antenna_gain_dbi", "feeder_loss_db"),
    "the antenna's height": ("height_m", "prediction_height_m", "height_loss_db"),
    "the antenna's discrimination": (
        "main_lobe_deg",
        "back_lobe_deg",
        "front_to_back_db",
        "cross_polar_db",
    ),
    "throughput": ("least_sinr_db", "least_rsrp_dbm", "shannon_share", "greatest_bit_per_hz"),
    "the building loss": ("building_loss_db", "building_sigma_db"),
    "the location margin": ("location_percent", "location_sigma_db"),
    "the shares of time": ("time_percent", "interferer_time_percent"),
    "protection ratios": (
        *("protection_ratio_db", "steady_protection_db", "tropospheric_protection_db"),
        "rise_limit_db",
    ),
    _OF_NEIGHBOURS: (
        *("adjacent_protection_db", "channel_mhz", "occupied_mhz"),
        *("offset_protection_db", "overload_dbm", "full_overlap_mhz"),
    ),
    _OF_NETWORKS: (
        *("fft_points", "guard_fraction", "guard_interval_us", "useful_symbol_us"),
        *("equaliser_share", "first_signal_db", "lnm_k", "sfn_protection_ratio_db"),
        "sfn_delay_limit_us",
    ),
}
_TOPICS = {key: topic for topic, keys in _KEYS_BY_TOPIC.items() for key in keys}
_OF_INTERFERENCE = {
    "interferer_time_percent",
    *_KEYS_BY_TOPIC["the antenna's discrimination"],
    *_KEYS_BY_TOPIC["protection ratios"],
    *_KEYS_BY_TOPIC[_OF_NEIGHBOURS],
    *_KEYS_BY_TOPIC[_OF_NETWORKS],
}


class Unchecked(NamedTuple):
    band: str
    key: str
    source: str


def unchecked_of(numbers: Sequence[Numbers]) -> tuple[Unchecked, ...]:
    """All that were looked up, whether or not a job has the stations to which they apply."""
    return tuple(
        Unchecked(each.chosen["band"], key, entry.source)
        for each in numbers
        for key, entry in each.used.items()
        if not entry.checked
    )


def in_words(
    unchecked: Iterable[Unchecked], has_interferers: bool, has_neighbours: bool, has_networks: bool
) -> tuple[str, ...]:
    """Each topic with its sources, if there are stations to which it applies."""
    sources: dict[str, dict[str, None]] = {}
    for _, key, source in unchecked:
        if has_interferers or key not in _OF_INTERFERENCE:
            sources.setdefault(_TOPICS.get(key, key), {})[source] = None
    if not has_neighbours:
        sources.pop(_OF_NEIGHBOURS, None)
    if not has_networks:
        sources.pop(_OF_NETWORKS, None)
    return tuple(f"{topic} ({'; '.join(named)})" for topic, named in sources.items())
