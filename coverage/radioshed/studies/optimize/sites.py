"""Where a new station may stand: the user's table, and dry, permitted land."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site, lonlat_of
from radioshed.geo.grid import middle_of
from radioshed.geo.zones import WATER
from radioshed.io.tables.numbers import read_numbers
from radioshed.io.tables.positions import read_positions
from radioshed.io.tables.reading import read_table
from radioshed.io.tables.table import TextTable
from radioshed.job.job import Job
from radioshed.notes import some_names
from radioshed.scenario.optimize_table import MOST_CANDIDATES
from radioshed.stations.registers.quantities import UNITS, recognise, unit_in_header
from radioshed.stations.transmitter import TALLEST_MAST_M
from radioshed.terrain.blocks import IS_SEA
from radioshed.terrain.ground import Ground
from radioshed.terrain.polygons import Polygons
from radioshed.terrain.sampling import Points
from radioshed.terrain.vector_files import file_parts

_COSTS = "cost", "price", "capex"


class Candidate(NamedTuple):
    name: str  # empty for one that was found on the terrain
    site: Site
    height_m: float | None = None
    cost: float | None = None


def read_candidates(job: Job) -> list[Candidate]:
    """Of the scenario's table; none if it names no table."""
    settings = job.scenario.optimize
    if settings is None or settings.candidates is None:
        return []
    table = read_table(job.scenario.resolve(settings.candidates))
    if not 0 < (count := len(table.rows)) <= MOST_CANDIDATES:
        raise InputError(f"{table.name}: has {count:,} candidates. Give 1 to {MOST_CANDIDATES:,}.")
    positions = read_positions(table, crs=settings.candidates_crs)
    faults, (heights_m, costs) = dict(positions.faults), np.full((2, count), np.nan)

    def numbers(column: int) -> Floats:
        found = read_numbers(table, column)
        faults.update(found.faults)
        job.notes.assume(*found.assumptions)
        return found.values

    def refuse(is_faulty: Booleans, cause: str) -> None:
        for row in np.flatnonzero(is_faulty).tolist():
            faults.setdefault(row, cause)

    if (column := _column_of(table, "height")) is not None:
        to_metres = UNITS["length"][unit_in_header(table.headers[column], "height") or "m"]
        heights_m = np.array([to_metres(value) for value in numbers(column)])
        cause = f"the height must be over 0 and at most {TALLEST_MAST_M:g} m above the ground."
        refuse((heights_m <= 0.0) | (heights_m > TALLEST_MAST_M), f"{cause} Correct or clear it.")
    priced = [i for i, text in enumerate(table.headers) if text.strip().lower().startswith(_COSTS)]
    if len(priced) > 1:
        names = some_names([table.label(each) for each in priced])
        raise InputError(f"{table.name}: several columns give a cost: {names}. Keep one.")
    if priced:
        costs = numbers(priced[0])
        refuse(~(costs >= 0.0), "the cost is blank or negative. Give each candidate its cost.")
    if faults:
        raise InputError(table.explain(faults))
    job.add_inputs(*table.files)
    job.notes.assume(*table.assumptions, *positions.assumptions)
    used = {"heights": column, "costs": priced[0] if priced else None}
    said = (
        f"{what} from {'no column' if at is None else repr(table.label(at))}"
        for what, at in used.items()
    )
    job.notes.assume(f"The candidates take their {' and their '.join(said)}.")
    column = _column_of(table, "name")
    names_given = [""] * count if column is None else table.cells(column)
    uses = Counter(names_given)
    return [
        Candidate(
            name if name and uses[name] == 1 else f"{name or 'Site'}, {table.row_word} {number}",
            Site(float(lat), float(lon)),
            *(None if np.isnan(value) else float(value) for value in values),
        )
        for name, number, lat, lon, *values in zip(
            *(names_given, table.row_numbers, positions.lat, positions.lon, heights_m, costs),
            strict=True,
        )
    ]


def usable(job: Job, candidates: list[Candidate]) -> list[Candidate]:
    """The others are named in the notes."""
    lon, lat = lonlat_of(each.site for each in candidates)
    is_kept = is_permitted(job, lon, lat)
    if job.scenario.terrain and job.scenario.terrain.missing != "sea":
        is_on_terrain = np.array([job.has_ground_at(each.site) for each in candidates])
    else:
        is_on_terrain = np.ones(len(lon), bool)
    causes, is_water = {"outside the permitted area": ~is_kept}, np.zeros(len(lon), bool)
    if (asked := is_kept & is_on_terrain).any():
        height_m, is_water[asked] = ground_at(job, lon[asked], lat[asked])
        is_on_terrain[asked] = ~np.isnan(height_m)
    causes |= {"off the terrain": is_kept & ~is_on_terrain, "in water": is_water}
    said = [
        f"Candidates {cause} are not used: "
        f"{some_names([c.name for c, is_so in zip(candidates, which, strict=True) if is_so])}."
        for cause, which in causes.items()
        if which.any()
    ]
    if not (is_kept := is_kept & is_on_terrain & ~is_water).any():
        origin = job.scenario.origin("optimize", "candidates")
        raise InputError(f"{origin}: none is left. {' '.join(said)} Check their positions.")
    for message in said:
        job.notes.warn("candidates_not_used", message)
    return [each for each, is_so in zip(candidates, is_kept, strict=True) if is_so]


def ground_at(job: Job, lon: Floats, lat: Floats) -> tuple[Floats, Booleans]:
    """The height, NaN where terrain is missing, and whether there is water."""
    centre = Site(*middle_of(lon, lat)[::-1])
    east_m, north_m = centre.to_plane(lon, lat)
    radius_m = float(np.hypot(east_m, north_m).max()) + 1000.0
    terrain = job.terrain.around(centre, radius_m)
    terrain = replace(terrain, missing="skip") if terrain.missing == "error" else terrain
    height_m, flags, cover = Ground(terrain, centre, radius_m).along(Points(east_m, north_m))
    return height_m, (flags & IS_SEA > 0) | (cover.category == WATER if cover else False)


def polygons_of(job: Job, name: str) -> Polygons:
    job.add_inputs(*file_parts(path := job.scenario.resolve(name)))
    return Polygons.from_file(path)


def is_permitted(job: Job, lon: Floats, lat: Floats) -> Booleans:
    settings, found = job.scenario.optimize, np.ones(len(lon), bool)
    assert settings is not None
    if settings.within:
        found &= polygons_of(job, settings.within).contains(lon, lat)
    if settings.excluded:
        found &= ~polygons_of(job, settings.excluded).contains(lon, lat)
    return found


def _column_of(table: TextTable, quantity: str) -> int | None:
    """As a register's is found: the header that names it best."""
    known = ((recognise(header), i) for i, header in enumerate(table.headers))
    ranks = [(each.rank, i) for each, i in known if each and each.quantity == quantity]
    return min(ranks)[1] if ranks else None
