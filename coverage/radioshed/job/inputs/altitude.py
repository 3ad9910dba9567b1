"""What a scenario must have, and must not, for `receiver.height_amsl_m`."""

from radioshed.errors import InputError
from radioshed.scenario.scenario import Scenario


def rx_altitude_m(scenario: Scenario, threshold_height_m: float | None) -> float | None:
    """None for a receiver that follows the ground."""
    if (altitude_m := scenario.receiver.height_amsl_m) is None:
        return None
    if threshold_height_m:
        fault = (
            f"this system's threshold is for {threshold_height_m:g} m above the ground. Give "
            "service.threshold_dbuvm"
        )
    elif scenario.propagation.calibration:
        fault = "a calibration is valid only for receivers on the ground. Remove it"
    elif not (scenario.terrain and scenario.terrain.path):
        fault = "the ground's height is unknown. Add a [terrain] table with path"
    else:
        return altitude_m
    raise InputError(
        f"{scenario.origin('receiver', 'height_amsl_m')}: the receiver is at an altitude, but "
        f"{fault}, or give height_m in place of height_amsl_m."
    )
