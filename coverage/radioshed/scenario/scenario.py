"""A whole scenario."""

import dataclasses
import os
import typing
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import PrivateAttr, TypeAdapter, ValidationError, field_validator

from radioshed.errors import InputError, Place, explain_faults
from radioshed.io.settings import Table
from radioshed.scenario.cluster_table import ClusterTable, ComputeTable
from radioshed.scenario.compat_table import CompatTable
from radioshed.scenario.model_settings import check_settings_are_known
from radioshed.scenario.optimize_table import OptimizeTable
from radioshed.scenario.outputs_table import OutputsTable
from radioshed.scenario.people_tables import PopulationTable, ZonesTable
from radioshed.scenario.report_table import ReportTable
from radioshed.scenario.service_table import ServiceTable
from radioshed.scenario.source import Source, read_scenario
from radioshed.scenario.stations_table import StationsTable
from radioshed.scenario.tables import (
    AreaTable,
    AtmosphereTable,
    PropagationTable,
    ReceiverTable,
)
from radioshed.scenario.terrain_tables import GroundTable, LandCoverTable, TerrainTable
from radioshed.stations.sectors import sectors_of
from radioshed.stations.transmitter import Transmitter


class Scenario(Table):
    """The validated description of a job. `Scenario.from_file` reads one from a file.

    Parameters
    ----------
    **tables
        The tables of `docs/scenario.md` as dictionaries, such as `area={"radius_km": 20}`, and
        `transmitters` as a list of them. Relative paths start at the working directory.

    Raises
    ------
    InputError
        If keys are unknown, missing or invalid. The message has one line for each.
    """

    name: str = "Coverage"
    terrain: TerrainTable | None = None
    land_cover: LandCoverTable | None = None
    ground: GroundTable | None = None
    area: AreaTable = AreaTable()
    propagation: PropagationTable = PropagationTable()
    atmosphere: AtmosphereTable = AtmosphereTable()
    receiver: ReceiverTable = ReceiverTable()
    service: ServiceTable = ServiceTable()
    population: PopulationTable | None = None
    zones: ZonesTable | None = None
    compat: CompatTable | None = None
    optimize: OptimizeTable | None = None
    outputs: OutputsTable = OutputsTable()
    report: ReportTable = ReportTable()
    cluster: ClusterTable | None = None
    compute: ComputeTable = ComputeTable()
    stations: StationsTable | tuple[StationsTable, ...] | None = None
    transmitters: tuple[Transmitter, ...] = ()

    _source: Source = PrivateAttr()

    def __init__(self, /, **tables: Any) -> None:
        self._fill(Source(), tables)

    def _fill(self, source: Source, tables: Mapping[str, Any]) -> None:
        if isinstance(tables.get("transmitters"), list | tuple):
            sectors, source = _split_sectors(tables["transmitters"], source)
            tables = {**tables, "transmitters": sectors}
        try:
            super().__init__(**tables)
        except ValidationError as error:
            raise InputError(explain_faults(error, source.origin, _known_keys)) from None
        self._source = source
        check_settings_are_known(self)

    @field_validator("stations", mode="before")
    @classmethod
    def _check_one_or_several(cls, given: Any) -> Any:
        """The union would report each fault once for each of its two forms."""
        if isinstance(given, list | tuple):
            return TypeAdapter(tuple[StationsTable, ...]).validate_python(given) or None
        return given if given is None else StationsTable.model_validate(given)

    @property
    def registers(self) -> dict[Place, StationsTable]:
        """`[stations]`, or each entry of `[[stations]]`, by its place for `origin`."""
        if isinstance(self.stations, StationsTable):
            return {("stations",): self.stations}
        return {("stations", at): table for at, table in enumerate(self.stations or ())}

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
    ) -> "Scenario":
        """Read a scenario from a TOML file.

        Parameters
        ----------
        path
            The file. Relative paths in it start at its folder.
        overrides
            New values by dotted key, such as `{"receiver.height_m": 1.5}`. None removes a key.

        Returns
        -------
        Scenario

        Raises
        ------
        InputError
            If the file cannot be read, or keys are unknown, missing or invalid.
        """
        tables, source = read_scenario(Path(path), overrides or {})
        scenario = cls.__new__(cls)
        scenario._fill(source, tables)
        return scenario

    def tables(self) -> dict[str, Any]:
        """The keys that were given, as a file would hold them."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)

    def origin(self, *place: str | int) -> str:
        """The file and line of a key, for the start of an error message."""
        return self._source.origin(place)

    def resolve(self, name: str) -> str:
        """A file name or pattern of this scenario made absolute; a URL stays as it is."""
        if "://" in name or name.startswith("/vsi"):
            return name
        path = Path(os.path.expanduser(name))  # noqa: PTH111 (never raises)
        folder, parts = self._source.folder, path.parts
        while parts[:1] == ("..",) and folder.name not in ("", "..") and not folder.is_symlink():
            folder, parts = folder.parent, parts[1:]
        return str(folder.joinpath(*parts))


def _split_sectors(entries: Iterable[Any], source: Source) -> tuple[list[Any], Source]:
    sectors, entry_numbers = [], []
    for number, entry in enumerate(entries):
        try:
            sectors += (found := sectors_of(entry))
        except ValueError as error:
            place = source.origin(("transmitters", number, "azimuth_deg"))
            raise InputError(f"{place}: {error}") from None
        entry_numbers += [number] * len(found)
    return sectors, dataclasses.replace(source, entry_numbers=dict(enumerate(entry_numbers)))


def _known_keys(place: Place) -> Iterable[str]:
    table: type[Table] = Scenario
    for key in place:
        if isinstance(key, str) and key in table.model_fields:
            table = next(_tables_in(table.model_fields[key].annotation), table)
    return table.model_fields


def _tables_in(hint: Any) -> Iterator[type[Table]]:
    if isinstance(hint, type) and issubclass(hint, Table):
        yield hint
    for inner in typing.get_args(hint):
        yield from _tables_in(inner)
