"""What the verdicts of an examination rest on, in words."""

import numpy as np

from radioshed.job.gaps import WITHOUT_TERRAIN
from radioshed.job.summaries import Summary
from radioshed.planning.service_edge import EDGE_RULE
from radioshed.studies.compat.examination import Examination

_DISCLAIMER = (
    "This is a planning study, not the examination that a treaty such as GE84, GE06 or GE75 "
    "prescribes: that uses the Plan's own stations, test points and propagation curves."
)


def describe_basis(found: Examination) -> Summary:
    """Call it last, when the numbers have been used."""
    job, around, acceptance, new = found.job, found.around, found.acceptance, found.around.new
    assert job.rules is not None
    rule, model, grid = acceptance.rule(new.frequency_mhz), new.model, around.plan.grid
    percent = max(job.rules.tropospheric_time_percent, model.time_range_percent[0])
    has_references = any(not np.isnan(p.reference_dbuvm).all() for p in around.given.values())
    level_varies = sum(key == "accepted_usable_dbuvm" for key, _ in acceptance.used) > 1
    _note(found)
    return {
        "basis": {
            "rule": "A test point passes if its usable field is at most "
            f"{rule.usable_dbuvm:.4g} dBµV/m, or rises by at most {rule.rise_db:g} dB."
            + (" That level changes with the threshold." * level_varies),
            "baseline": f"the scenario without {new.name!r}"
            + (", or the reference usable fields of the test points' file" * has_references),
            "model": f"{model.name} ({model.edition}); interferers at 50 % and "
            f"{percent:g} % of time",
            "summation": "simplified multiplication, of the interferers alone"
            if job.rules.band(new.frequency_mhz).is_multiplied
            else "power sum of the threshold and the nuisance fields",
            "border": found.border.method or None,
            "disclaimer": _DISCLAIMER,
        },
        "numbers": [{"key": key, **entry._asdict()} for key, entry in acceptance.used],
        "stations_in_scenario": len(job.transmitters),
        **found.station_counts,
        "grid": {"crs": grid.crs, "resolution_m": grid.resolution_m},
        **job.notes.as_json(),
        "input_hashes": job.input_hashes,
    }


def _note(found: Examination) -> None:
    job, around, notes = found.job, found.around, found.job.notes
    job.describe_service()
    job.conditions.warn_of_ignored_settings()
    notes.assume(f"Test points lie every 10° on a service's edge. {EDGE_RULE}")
    if any(each.fallback for each in around.plan.unwanted):
        notes.assume(WITHOUT_TERRAIN)
    if any(not each.is_wanted for each in job.transmitters if each.id != around.new.id):
        notes.assume('A station with role = "interferer" is protected only at given test points.')
    if any(victim.station.transmitter.sfn for victim in around.victims):
        notes.assume(
            "A member of an SFN is judged on the part of the network's service in which it is "
            "the strongest, so some of its test points lie between members."
        )
    if not found.has_people:
        notes.assume("People are not counted: there is no [population].")
    if keys := dict.fromkeys(key for key, entry in found.acceptance.used if not entry.checked):
        notes.warn(
            "unchecked_numbers",
            "The verdicts rest on numbers that were not checked against their sources: "
            f"{', '.join(f'compat.{key}' for key in keys)}. Check them, or give your own.",
        )
