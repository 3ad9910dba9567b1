"""A scenario with its files opened: what every study starts from."""

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

from radioshed.caches import file_hash
from radioshed.data.tables import default
from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.job.inputs.conditions import Conditions
from radioshed.job.inputs.masts import with_masts
from radioshed.job.inputs.systems import with_systems
from radioshed.job.inputs.terrain import TerrainInputs
from radioshed.job.inputs.transmitters import mount_transmitters
from radioshed.job.workspace import Workspace
from radioshed.notes import Notes, some_names
from radioshed.planning.carriers import Carrier
from radioshed.planning.service import service_rules
from radioshed.planning.services import Services
from radioshed.scenario.scenario import Scenario
from radioshed.stations.transmitter import Transmitter
from radioshed.terrain.polygons import Polygons


class Job:
    """Its inputs do not change. It collects the notes, and the hashes of the files that are read.

    Raises `InputError` for the faults of a scenario's rules, transmitters and antennas.
    """

    def __init__(
        self,
        scenario: Scenario,
        workspace: Workspace | None = None,
        failed: Mapping[str, str] | None = None,
        *,
        protects_all_rows: bool = False,
    ) -> None:
        """`failed` has the cause, by its origin, of each station that a run goes on without.

        With `protects_all_rows`, a register's `wanted` makes no row a mere interferer.
        """
        self.scenario, self.workspace = scenario, workspace or Workspace()
        self.scheduler, self.store = self.workspace.scheduler, self.workspace.store
        self.failed, self.notes = failed or {}, Notes()
        self.rules = service_rules(scenario)
        self.has_interference = bool(self.rules and self.rules.has_interference)
        self.terrain = TerrainInputs(scenario, self.notes)
        self.conditions = Conditions(scenario, self.rules, self.notes, self.terrain.cells_at)
        self._hashes: dict[str, str] = {}
        self.add_inputs(*(self.rules.files if self.rules else ()))
        self._read_filtered_out: Callable[[], list[Transmitter]] = list
        rows = self._read_register(protects_all_rows)
        self.of_the_registers = [transmitter for transmitter, _ in rows]
        self.transmitters = mount_transmitters(
            scenario, rows, self.has_interference, self.failed, self.notes
        )
        self.services: Services | None = None
        if self.rules:
            self.services, self.transmitters = with_systems(scenario, self.rules, self.transmitters)
            self.add_inputs(*(f for each in self.services.others.values() for f in each.files))
        if self.has_interference:
            self.transmitters = with_masts(self.transmitters)
        for each in self.transmitters:
            for antenna in filter(None, (each.antenna, each.other_antenna)):
                self.add_inputs(*antenna.files)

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

    @cached_property
    def filtered_out(self) -> Sequence[Transmitter]:
        """Those that a register's `filter` drops, and the nearest beyond its other limits.

        They are built when first asked for. Rows that cannot be read are left out.
        """
        return tuple(self._read_filtered_out())

    @property
    def given(self) -> list[Transmitter]:
        """Those on the air, as the scenario and its registers have them, in the order of ids."""
        by_name = {
            each.name: each
            for each in (*self.of_the_registers, *self.scenario.transmitters)
            if not each.switched_off
        }
        return [by_name[each.name] for each in self.transmitters]

    @property
    def sound_transmitters(self) -> list[MountedTransmitter]:
        return [each for each in self.transmitters if each.origin not in self.failed]

    def is_mapped(self, each: MountedTransmitter) -> bool:
        """Whether it is wanted, and the receiver of `[service]` takes its system."""
        return each.is_wanted and (self.services is None or self.services.is_mapped(each.carrier))

    def rx_height_m(self, carrier: Carrier) -> float:
        """At which the service on this carrier is predicted."""
        if not self.services or self.services.is_mapped(carrier) or self.conditions.rx_altitude_m:
            return self.conditions.rx_height_m
        return self.services.rules(carrier).rx_height_m or self.conditions.rx_height_m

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
        self._describe_systems()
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
                "propagation.location_sigma_db to the right value.",
            )
        in_use_mhz = [each.frequency_mhz for each in self.transmitters]
        has_networks = any(each.transmitter.sfn for each in self.transmitters)
        if unchecked := rules.unchecked_among(in_use_mhz, has_interferers, has_networks):
            self.notes.warn(
                "unchecked_numbers",
                "The service uses planning numbers that were not checked against their sources: "
                f"{'; '.join(unchecked)}. Check them, or give your own.",
            )

    def _describe_systems(self) -> None:
        assert self.services is not None
        for (system, _), rules in self.services.others.items():
            if system and self.services.is_mapped(Carrier(0.0, system, _)):
                self.notes.assume(f"Stations of {rules.title} serve by that system's own rules.")
            elif system:
                self.notes.assume(f"Stations of {rules.title} interfere, and are not mapped.")
        named = {each.transmitter.system for each in self.transmitters} - {None}
        if len(named) > 1 and not self.services.main.system:
            message = "Without service.system, all stations count as one system. Set it."
            self.notes.warn("ignored_setting", message)
        if any(each.mast for each in self.transmitters):
            self.notes.assume(
                f"Stations within {default('one_mast_within_m'):g} m of each other share a mast: "
                "their signals fade together, so there is no location correction between them."
            )

    def transmitter(self, name: str) -> MountedTransmitter:
        for each in self.transmitters:
            if each.name == name:
                return each
        names = [each.name for each in self.transmitters]
        nearest = difflib.get_close_matches(name, names, n=1)
        cure = f"Did you mean {nearest[0]!r}?" if nearest else f"There are {some_names(names)}."
        raise InputError(f"{self.scenario.origin()}: there is no transmitter {name!r}. {cure}")

    def names_of(self, ids: Iterable[int]) -> list[str]:
        """In the order of the scenario."""
        return [self.transmitters[id - 1].name for id in sorted(set(ids))]

    def _read_register(self, as_victims: bool) -> list[tuple[Transmitter, str]]:
        if self.scenario.stations is None:
            return []
        from radioshed.job.inputs.register import read_register

        to_outline_km = self.outline.distance_km if self.outline else None
        to_terrain_km = self.terrain.distance_km if self.scenario.terrain else None
        register = read_register(
            self.scenario, to_outline_km or to_terrain_km, self.scheduler.progress, as_victims
        )
        self.notes.assume(*register.assumptions)
        self.notes.add(*register.warnings)
        self._hashes |= register.hashes
        self._read_filtered_out = register.read_filtered_out
        return list(register.stations)
