"""What the verdicts of an examination rest on, in words."""

import numpy as np

from radioshed.job.gaps import note_gaps
from radioshed.job.summaries import Summary, today
from radioshed.planning.service_edge import EDGE_RULE
from radioshed.studies.compat.examination import Examination
from radioshed.studies.compat.tallies import INSIDE_WITHIN_M

_DISCLAIMER = (
    "This is a planning study, not the examination that a treaty such as GE84, GE06 or GE75 "
    "prescribes: that uses the Plan's own stations, test points and propagation curves."
)


def describe_basis(found: Examination) -> Summary:
    """Call it last, when the numbers have been used."""
    job, around, acceptance, new = found.job, found.around, found.acceptance, found.around.new
    assert job.services is not None
    # The rule is that of the victims' system, which need not be the new station's.
    carrier = min(
        (each.station.carrier for each in around.victims),
        default=new.carrier,
        key=lambda each: (each != new.carrier, each),
    )
    rule, model, grid = acceptance.rule(carrier), new.model, around.plan.grid
    percent = max(
        job.services.rules(carrier).tropospheric_time_percent, model.time_range_percent[0]
    )
    has_references = any(not np.isnan(p.reference_dbuvm).all() for p in around.given.values())
    level_varies = sum(key == "accepted_usable_dbuvm" for key, _ in acceptance.used) > 1
    _note(found)
    numbers = acceptance.note(job.notes)
    return {
        "basis": {
            "rule": "A test point passes if its usable field is at most "
            f"{rule.usable_dbuvm:.6g} dBµV/m, or rises by at most {rule.rise_db:g} dB."
            + (" That level changes with the threshold." * level_varies)
            + _rule_of_losses(found),
            "baseline": f"the scenario without {new.name!r}"
            + (", or the reference usable fields of the test points' file" * has_references),
            "model": f"{model.name} ({model.edition}); interferers at 50 % and "
            f"{percent:g} % of time",
            "summation": "simplified multiplication, of the interferers alone"
            if job.services.band(carrier).is_multiplied
            else "power sum of the threshold and the nuisance fields",
            "border": "; and ".join(found.border.methods) or None,
            "disclaimer": _DISCLAIMER,
        },
        "date": today(),
        "numbers": numbers,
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
    note_gaps(job, [], around.plan.unwanted)
    if found.trial.has_bounds or any(each.gaps for each in found.trial.laid.values()):
        notes.assume(
            "Where terrain is missing, a field is zero in the best case, and the greatest "
            "possible in the worst case. A verdict is given only if all cases agree. The levels "
            "shown leave such interferers out; the highest ERP is that of the worst case."
        )
    if any(victim.station.transmitter.sfn for victim in around.victims):
        notes.assume(
            "A member of an SFN is judged on the part of the network's service in which it is "
            "the strongest, so some of its test points lie between members."
        )
    if not found.has_people:
        notes.assume("People are not counted: there is no [population].")


def _rule_of_losses(found: Examination) -> str:
    units = {"accepted_lost_km2": "km²", "accepted_lost_people": "people"}
    amounts = [f"{e.value:g} {units[key]}" for key, e in found.acceptance.used if key in units]
    if not amounts:
        return ""
    return (
        f" A victim that serves around the new mast, or within {INSIDE_WITHIN_M / 1000:g} km of "
        f"it, may lose at most {' and '.join(amounts)} there; only places with a greater rise "
        "count as lost."
    )
