"""`[optimize.new_station]`: the sectors that each new site gets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.scenario.scenario import Scenario
from radioshed.stations.antennas.mounting import MountedAntenna
from radioshed.stations.sectors import sector_name
from radioshed.stations.transmitter import Transmitter

STAND_IN = "new_station"
_USUAL_HEIGHT_M, _AZIMUTH_STEP_DEG = 30.0, 30.0


class NewStation:
    def __init__(self, scenario: Scenario) -> None:
        settings = self._settings = scenario.optimize
        assert settings is not None and settings.new_station is not None
        entry = {"name": STAND_IN, "lat": 0.0, "lon": 0.0, "height_m": _USUAL_HEIGHT_M}
        self.origin = scenario.origin("optimize", "new_station")
        try:
            self.sectors = Scenario(transmitters=[entry | settings.new_station]).transmitters
        except InputError as error:
            causes = (line.partition(": ")[2] or line for line in str(error).splitlines())
            raise InputError(f"{self.origin}: {' '.join(causes)}") from None
        if len({(s.frequency_mhz, s.height_m, s.polarization, s.system) for s in self.sectors}) > 1:
            raise InputError(
                f"{self.origin}: the sectors differ in frequency, height, polarisation or system. "
                "Give one value for all."
            )
        self.has_height = "height_m" in settings.new_station or bool(settings.heights_m)
        is_own = "height_m" in settings.new_station or not settings.heights_m
        own_m = self.sectors[0].height_m or _USUAL_HEIGHT_M
        self.heights_m = [own_m] if is_own else sorted(set(settings.heights_m))

    def at(
        self, name: str, site: Site, height_m: float, turn_deg: float = 0.0, **keys: object
    ) -> list[Transmitter]:
        found = []
        for number, sector in enumerate(self.sectors, start=1):
            own = name if len(self.sectors) == 1 else sector_name(name, number)
            changes = {"name": own, "lat": site.lat, "lon": site.lon, "height_m": height_m, **keys}
            if turn_deg:
                changes["azimuth_deg"] = (sector.azimuth_deg + turn_deg) % 360.0
            found.append(sector.model_copy(update=changes))
        return found

    def turns_deg(self, mounted: Sequence[MountedTransmitter]) -> list[float]:
        """By which a site's sectors may be turned together, and then differ."""
        settings = self._settings
        assert settings is not None and settings.new_station is not None
        around_deg, level_deg = np.arange(0.0, 360.0), np.zeros(360)
        is_aimed = "azimuth_deg" in settings.new_station and len(self.sectors) == 1
        if (is_aimed and not settings.azimuth_step_deg) or not all(e.antenna for e in mounted):
            return [0.0]
        found: dict[bytes, float] = {}
        for turn_deg in np.arange(0.0, 360.0, settings.azimuth_step_deg or _AZIMUTH_STEP_DEG):
            gains_db = [
                each.antenna.gain_db((around_deg - turn_deg) % 360.0, level_deg)
                + 10.0 * np.log10(each.transmitter.radiated_kw)
                for each in mounted
                if each.antenna
            ]
            pattern = np.rint(100.0 * np.max(gains_db, axis=0)).astype(np.int64)
            found.setdefault(pattern.tobytes(), float(turn_deg))
        return list(found.values())


def turned(
    antenna: MountedAntenna | None, turn_deg: float, tilt_deg: float | None = None
) -> MountedAntenna | None:
    if antenna is None:
        return None
    aim = antenna.aim._replace(azimuth_deg=antenna.aim.azimuth_deg + turn_deg)
    if tilt_deg is not None and tilt_deg != aim.tilt_deg:
        aim = aim._replace(tilt_deg=tilt_deg, tilt_toward_deg=0.0)
    return replace(antenna, aim=aim)
