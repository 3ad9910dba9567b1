"""The rasters that a run can write."""

import math
from typing import NamedTuple

from radioshed.io.codes import NO_SERVER, NOT_COMPUTED

NO_SIGNAL_DB = 999.0  # stands for an infinite loss, and its negative for no field at all
SIMPLIFIED = "_simplified"  # ends the name of a vector layer's generalised copy


class RasterLayer(NamedTuple):
    description: str
    unit: str
    dtype: str = "float32"
    nodata: float = math.nan
    bands: tuple[str, ...] = ()  # their descriptions, if there are several
    holds_flags: bool = False  # sums of bits, which have no average


def _classes(description: str) -> RasterLayer:
    return RasterLayer(description, "class", "uint8", NOT_COMPUTED)


def _stations(description: str) -> RasterLayer:
    return RasterLayer(description, "id", "uint32", NO_SERVER)


RASTER_LAYERS = {
    "field_strength": RasterLayer("Field strength of the strongest wanted transmitter", "dBµV/m"),
    "service_area": _classes("Service: 1 served, 0 not served"),
    "best_server": _stations("Id of the strongest wanted transmitter"),
    "margin": RasterLayer("Margin over the usable field, on the best channel", "dB"),
    "location_probability": RasterLayer("Share of locations served, on the best channel", "%"),
    "usable_field": RasterLayer("Usable field strength, on the best channel", "dBµV/m"),
    "worst_interferer": _stations("Id of the worst interferer, on the best channel"),
    "noise_limited_service": _classes("Service without interference: 1 served, 0 not served"),
    "service_count": RasterLayer("Number of channels served", "count", "uint16", 65535),
    "self_interference": RasterLayer("Self-interference of the serving network", "dB"),
    "snr": RasterLayer("Signal-to-noise ratio of the strongest wanted transmitter", "dB"),
    "rsrp": RasterLayer("Reference signal received power, on the strongest carrier", "dBm"),
    "sinr": RasterLayer("Signal to interference and noise, on the best carrier", "dB"),
    "throughput": RasterLayer("Downlink throughput of one user, on the best carrier", "Mbit/s"),
    "basic_loss": RasterLayer("Basic transmission loss from the strongest transmitter", "dB"),
    "received_power": RasterLayer("Power received from the strongest transmitter", "dBm"),
    "line_of_sight": _classes("Strongest transmitter: 1 in sight, 0 hidden"),
    "fresnel_clearance": RasterLayer(
        "Least clearance of the path from the strongest transmitter", "first Fresnel radii"
    ),
    "loss_causes": RasterLayer("Loss by cause from the strongest transmitter", "dB"),
}
SERVICE_CHANGE = _classes("Service: 0 unserved in both, 1 served in both, 2 lost, 3 gained")
