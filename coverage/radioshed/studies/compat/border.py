"""The new station's field on and beyond the border."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.fallback import Fallback
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.receivers import Points
from radioshed.job.interferers import Interferer
from radioshed.job.job import Job
from radioshed.job.siting import effective_heights_of
from radioshed.models.registry import model_class
from radioshed.planning.acceptance import Acceptance
from radioshed.studies.compat.candidates import TunableField
from radioshed.studies.compat.countries import Country, neighbours_of
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.trial import new_fields_at


class Neighbour(NamedTuple):
    country: Country
    field: TunableField

    def fields_dbuvm(self, mhz: float) -> Floats:
        """Of the stronger polarisation at the country's places; NaN where it is unknown."""
        field = self.field.at(mhz)
        other_db = 0.0 if field.other_gain_db is None else field.other_gain_db
        return field.tropospheric_dbuvm + np.maximum(field.emission.other_part_db + other_db, 0.0)


class Border(NamedTuple):
    method: str
    neighbours: list[Neighbour]


def read_countries(job: Job, new: Site) -> list[Country]:
    settings = job.scenario.compat
    if settings is None or settings.border is None:
        job.notes.assume("No border was examined: compat.border is not set.")
        return []
    path = job.scenario.resolve(settings.border)
    countries = neighbours_of(new, path, settings.border_name_field, job.notes)
    job.add_inputs(path)
    return countries


def examine_border(
    around: Neighbourhood, acceptance: Acceptance, countries: list[Country]
) -> Border:
    if not countries:
        return Border("", [])
    job, mhz = around.plan.job, around.new.frequency_mhz
    settings = job.scenario.compat
    assert settings is not None
    percent = acceptance.number("border_time_percent", mhz)
    height_m = acceptance.number("border_height_m", mhz)
    heights_m = _effective_heights_m(around)
    curves = [Fallback.of(each.station, heights_m, height_m, percent) for each in around.anchors]
    if settings.border_model == "p1546" and not all(curves):
        raise InputError(
            f"{job.scenario.origin('compat', 'border_model')}: p1546 does not cover "
            f'{mhz:g} MHz. Set border_model = "scenario".'
        )
    if settings.border_model != "scenario" and all(curves):
        model = f"{model_class('p1546').edition} over land, from effective heights without terrain"
        sources = [
            replace(each, prediction=None, fallback=curve)
            for each, curve in zip(around.anchors, curves, strict=True)
        ]
        countries = [_border_only(country) for country in countries]  # the field falls outward
    else:
        own = around.new.model
        model, percent = f"{own.name} ({own.edition})", max(percent, own.time_range_percent[0])
        if around.anchors[0].fallback:
            model += ", or p1546 where a path lacks terrain"
        sources = [
            _at(replace(each, fallback=each.fallback and curve), percent, height_m)
            for each, curve in zip(around.anchors, curves, strict=True)
        ]
    if np.isfinite(around.new.other_part_db):
        model += "; the stronger polarisation at each place"
    neighbours = [
        Neighbour(each, TunableField(new_fields_at(job, sources, Points(each.lon, each.lat))))
        for each in countries
    ]
    return Border(f"{model}; {percent:g} % of time, 50 % of locations, {height_m:g} m", neighbours)


def _effective_heights_m(around: Neighbourhood) -> float | tuple[float, ...]:
    station, job = around.new, around.plan.job
    terrain = job.scenario.terrain
    if (stated_m := station.transmitter.effective_height_m) is not None:
        return stated_m
    if terrain and terrain.path:
        (found,) = effective_heights_of(job, [station])
        if np.isnan(found.by_azimuth_m).any():
            job.notes.assume(
                "Toward the border, an effective height that lacks terrain is the greatest that "
                "is known, or else the mast's."
            )
        return found.filled_m or station.model.tx_height_m
    return station.model.tx_height_m


def _border_only(country: Country) -> Country:
    kept = country.is_on_border
    return country._replace(lon=country.lon[kept], lat=country.lat[kept], is_on_border=kept[kept])


def _at(source: Interferer, percent: float, height_m: float) -> Interferer:
    assert source.prediction is not None
    prediction = source.prediction.varied({"rx_height_m": height_m})
    second = prediction.model.varied({"time_percent": percent})
    return replace(source, prediction=replace(prediction, tropospheric_model=second))
