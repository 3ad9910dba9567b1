"""A scenario with its files opened: what every command that computes starts from."""

import difflib
import math
from collections import Counter
from collections.abc import Mapping
from functools import cached_property

from radioshed.caches import file_hash
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.execution.scheduling import Scheduler
from radioshed.execution.store import Store
from radioshed.geo.geodesy import Site
from radioshed.job.inputs.conditions import Conditions
from radioshed.job.inputs.faults import Faults
from radioshed.job.inputs.terrain import TerrainInputs
from radioshed.notes import Notes, some_names
from radioshed.planning.service import service_rules
from radioshed.scenario.scenario import Scenario
from radioshed.stations.antennas.mounting import mount, omnidirectional
from radioshed.stations.transmitter import TALLEST_MAST_M, Transmitter
from radioshed.terrain.polygons import Polygons


class Study:
    """Raises `InputError` for the faults of a scenario's rules, stations and antennas."""

    def __init__(
        self,
        scenario: Scenario,
        scheduler: Scheduler | None = None,
        store: Store | None = None,
        failed: Mapping[str, str] | None = None,
    ) -> None:
        """`failed` has the cause, by its origin, of each station that a run goes on without."""
        self.failed = failed or {}
        self.scenario, self.scheduler, self.store = scenario, scheduler or Scheduler(), store
        self.notes = Notes()
        self.rules = service_rules(scenario)
        self.terrain = TerrainInputs(scenario, self.notes)
        self.conditions = Conditions(scenario, self.rules, self.notes)
        self._hashes: dict[str, str] = {}
        self.add_inputs(*(self.rules.files if self.rules else ()))
        self.stations = self._read_stations()

    @cached_property
    def outline(self) -> Polygons | None:
        """The area to map, if the scenario gives one."""
        area = self.scenario.area
        if area.bounds:
            west, south, east, north = area.bounds
            return Polygons.from_box((west, south, east, north))
        if not area.boundary:
            return None
        outline = Polygons.from_file(self.scenario.resolve(area.boundary))
        self._hashes[str(outline.source)] = outline.digest
        return outline

    @property
    def sound_stations(self) -> list[Station]:
        return [station for station in self.stations if station.origin not in self.failed]

    @property
    def input_hashes(self) -> dict[str, str]:
        """Of every file that has been used so far."""
        return dict(sorted((self._hashes | self.terrain.hashes | self.conditions.hashes).items()))

    def add_inputs(self, *paths: str) -> None:
        self._hashes |= {path: file_hash(path) for path in paths if path not in self._hashes}

    def has_ground_at(self, site: Site) -> bool:
        """False where a mast is known to stand off the terrain."""
        table = self.scenario.terrain
        return table is None or table.missing == "sea" or self.terrain.covers(site)

    def describe_service(self, has_interferers: bool = True) -> None:
        """Note what the threshold rests on."""
        if self.rules is None:
            self.notes.assume("There is no service area: [service] has no threshold or system.")
            return
        self.notes.assume(*self.rules.assumptions)
        if self.rules.has_interference:
            self.conditions.mark_used("location_sigma_db")
        if self.rules.receiver:
            self.conditions.mark_used("rx_gain_dbi")
        service, rules = self.scenario.service, self.rules
        if service.system and service.threshold_dbuvm is not None:
            self.notes.warn(
                "threshold_replaced",
                f"threshold_dbuvm = {service.threshold_dbuvm:g} replaces the threshold of "
                f"{rules.title}. For the system's own, remove it: --set service.threshold_dbuvm=",
            )
        locations = rules.bands[0].locations
        is_one_spread = "location_sigma_db" in (self.scenario.propagation.model_extra or {})
        if has_interferers and locations.is_in_field and not is_one_spread:
            self.notes.warn(
                "location_margin",
                f"Interference is judged with a spread of {locations.sigma_db:g} dB over "
                "locations, but the model may have given the wanted field another. Set "
                "propagation.location_sigma_db to the one that holds.",
            )
        if unchecked := rules.unchecked if has_interferers else rules.unchecked_without_interferers:
            self.notes.warn(
                "unchecked_numbers",
                "The service rests on planning numbers that were not checked against their "
                f"sources: {'; '.join(unchecked)}. Check them, or give your own.",
            )

    def station(self, name: str) -> Station:
        for station in self.stations:
            if station.name == name:
                return station
        names = [station.name for station in self.stations]
        nearest = difflib.get_close_matches(name, names, n=1)
        cure = f"Did you mean {nearest[0]!r}?" if nearest else f"There are {some_names(names)}."
        raise InputError(f"{self.scenario.origin()}: there is no transmitter {name!r}. {cure}")

    def _read_stations(self) -> list[Station]:
        scenario = self.scenario
        entries = [
            (t, scenario.origin("transmitters", i)) for i, t in enumerate(scenario.transmitters)
        ]
        if tall := [t.name for t, _ in entries if (t.height_m or 0.0) > TALLEST_MAST_M]:
            message = (
                f"height_m is over {TALLEST_MAST_M:g} m above the ground. If it is above the sea, "
                "give it as height_amsl_m."
            )
            self.notes.warn("antenna_too_high", message, *tall)
        entries += self._read_register()
        if not entries:
            raise InputError(
                f"{scenario.origin()}: there is no transmitter. Add [[transmitters]] or [stations]."
            )
        stations, faults = [], Faults()
        counts = Counter(transmitter.name for transmitter, _ in entries)
        for number, (transmitter, place) in enumerate(entries, start=1):
            origin = f"{place}: {transmitter.name!r}"
            with faults.of():
                if counts[transmitter.name] > 1:
                    raise InputError(f"{origin} is the name of another transmitter. Rename one.")
            with faults.of(origin, names_its_place=True):
                part = transmitter.component(scenario.receiver.polarization)
                antenna = None if origin in self.failed else mount(part, scenario.resolve, place)
                self.add_inputs(*(antenna.files if antenna else ()))
                station = Station(number, part, origin, antenna)
                if transmitter.polarization == "mixed" and origin not in self.failed:
                    self._add_other_part(station, transmitter, place)
                stations.append(station)
        faults.raise_any()
        if any(transmitter.polarization == "mixed" for transmitter, _ in entries):
            part_mapped = scenario.receiver.polarization or "stronger"
            self.notes.assume(f"Of mixed polarisation, the {part_mapped} part is mapped.")
            if self.rules and self.rules.has_interference:
                self.notes.assume(
                    "Of mixed polarisation, the part that is heard more strongly interferes, "
                    "with its own ERP and pattern and the path loss of the mapped part."
                )
        return stations

    def _add_other_part(self, station: Station, whole: Transmitter, place: str) -> None:
        """The part of mixed polarisation that is not mapped, and can only interfere."""
        part = station.transmitter
        other = whole.component("vertical" if part.polarization == "horizontal" else "horizontal")
        station.other_part_db = 10.0 * math.log10(other.radiated_kw / part.radiated_kw)
        if self.rules and self.rules.has_interference and other.antenna != part.antenna:
            station.antenna = station.antenna or omnidirectional()  # so that elevations are kept
            station.other_antenna = mount(other, self.scenario.resolve, place) or omnidirectional()
            self.add_inputs(*station.other_antenna.files)

    def _read_register(self) -> list[tuple[Transmitter, str]]:
        if self.scenario.stations is None:
            return []
        from radioshed.job.inputs.register import read_register

        to_outline_km = self.outline.distance_km if self.outline else None
        to_terrain_km = self.terrain.distance_km if self.scenario.terrain else None
        register = read_register(self.scenario, to_outline_km or to_terrain_km)
        self.notes.assume(*register.assumptions)
        self.notes.add(*register.warnings)
        self._hashes |= register.hashes
        return list(register.stations)
