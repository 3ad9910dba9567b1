"""The new station's field on and beyond the border."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.fallback import Fallback
from radioshed.engine.site.effective_heights import effective_heights_of
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.job.inputs.conditions import varied
from radioshed.job.interferers import Interferer
from radioshed.job.job import Study
from radioshed.models.registry import model_class
from radioshed.planning.acceptance import Acceptance
from radioshed.studies.compat.countries import Country, neighbours_of
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.points import signals_of
from radioshed.studies.compat.signals import Places, interpolated


class Neighbour(NamedTuple):
    country: Country
    anchors_mhz: list[float]
    anchor_fields_dbuvm: list[Floats]

    def fields_dbuvm(self, mhz: float) -> Floats:
        """At the country's places; NaN where they could not be found."""
        return interpolated(self.anchors_mhz, self.anchor_fields_dbuvm.__getitem__, mhz)


class Border(NamedTuple):
    method: str
    neighbours: list[Neighbour]


def read_countries(study: Study, new: Station) -> list[Country]:
    settings = study.scenario.compat
    if settings is None or settings.border is None:
        study.notes.assume("No border was examined: compat.border is not set.")
        return []
    path = study.scenario.resolve(settings.border)
    countries = neighbours_of(new.site, path, settings.border_name_field, study.notes)
    study.add_inputs(path)
    return countries


def examine_border(
    around: Neighbourhood, acceptance: Acceptance, countries: list[Country]
) -> Border:
    if not countries:
        return Border("", [])
    settings, mhz = around.study.scenario.compat, around.anchors_mhz[0]
    assert settings is not None
    percent = acceptance.number("border_time_percent", mhz)
    height_m = acceptance.number("border_height_m", mhz)
    heights_m = _effective_heights_m(around)
    curves = [Fallback.of(anchor, heights_m, height_m, percent) for anchor in around.anchors]
    if settings.border_model == "p1546" and not all(curves):
        raise InputError(
            f"{around.study.scenario.origin('compat', 'border_model')}: p1546 does not cover "
            f'{mhz:g} MHz. Set border_model = "scenario".'
        )
    if settings.border_model != "scenario" and all(curves):
        model = f"{model_class('p1546').edition} over land, from effective heights without terrain"
        sources = [
            replace(each, prediction=None, fallback=curve)
            for each, curve in zip(around.new_interferers, curves, strict=True)
        ]
        countries = [_border_only(country) for country in countries]  # the field falls outward
    else:
        own = around.anchors[0].configured
        model, percent = f"{own.name} ({own.edition})", max(percent, own.time_range_percent[0])
        if around.new_interferers[0].fallback:
            model += ", or p1546 where a path lacks terrain"
        sources = [
            _at(replace(each, fallback=each.fallback and curve), percent, height_m)
            for each, curve in zip(around.new_interferers, curves, strict=True)
        ]
    if np.isfinite(around.new.other_part_db):
        model += "; the stronger polarisation at each place"
    neighbours = [
        Neighbour(
            country,
            around.anchors_mhz,
            [
                s.rare_dbuvm + np.maximum(around.new.other_part_db + s.other_gain_db, 0.0)
                for s in signals_of(around, sources, Places.at(country.lon, country.lat))
            ],
        )
        for country in countries
    ]
    return Border(f"{model}; {percent:g} % of time, 50 % of locations, {height_m:g} m", neighbours)


def _effective_heights_m(around: Neighbourhood) -> float | tuple[float, ...]:
    station, terrain = around.anchors[0], around.study.scenario.terrain
    if (stated_m := station.transmitter.effective_height_m) is not None:
        return stated_m
    if terrain and terrain.path:
        found = effective_heights_of(around.study, around.siting, [station])[station.id]
        if np.isnan(found.by_azimuth_m).any():
            around.study.notes.assume(
                "Toward the border, an effective height that lacks terrain is the greatest that "
                "is known, or else the mast's."
            )
        return found.filled_m or station.configured.tx_height_m
    return station.configured.tx_height_m


def _border_only(country: Country) -> Country:
    kept = country.is_on_border
    return country._replace(lon=country.lon[kept], lat=country.lat[kept], is_on_border=kept[kept])


def _at(source: Interferer, percent: float, height_m: float) -> Interferer:
    assert source.prediction is not None
    steady = varied(source.prediction.model, {"rx_height_m": height_m})
    rare = varied(steady, {"time_percent": percent})
    return replace(source, prediction=replace(source.prediction, model=steady, rare_model=rare))
