"""`optimize` for the page: the question from a few choices, and the plan as edits."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

import radioshed
from radioshed.scenario.scenario import Scenario
from radioshed.stations.sectors import sectors_of
from radioshed.studies.optimize import wording
from radioshed.web.edits import with_relative_paths
from radioshed.web.proposals import answer, options, outcome, set_keys
from radioshed.web.tasks import Bench

Json = dict[str, Any]


class Question(BaseModel):
    """For a scenario without `[optimize]`."""

    goal: Literal["obligation", "population", "area"]
    new_sites: Annotated[int, Field(ge=0)]
    vary: list[str]
    like: str | None = None  # the station whose settings the new ones take

    def table(self, radio: Mapping[str, Any]) -> Json:
        """A single antenna's azimuth is left open, so that each site gets the best."""
        is_open = not isinstance(radio.get("azimuth_deg"), list)
        dropped = {"role", "azimuth_deg"} if is_open else {"role"}
        station = {key: value for key, value in radio.items() if key not in dropped}
        new = {"max_new_sites": self.new_sites, "new_station": station} if self.new_sites else {}
        return {"goal": self.goal, "vary": self.vary, **new}


def optimize(scenario: Scenario, entries: Sequence[Json], folder: Path, bench: Bench) -> Json:
    found = radioshed.optimize(scenario, bench.out, **options(bench))
    verdict = ("pass" if found["goal_met"] else "fail") if found["goal"] == "obligation" else None
    answers = [
        answer("Goal", "" if verdict else "Serve", wording.goal_words(found), verdict),
        *(answer(*each) for each in wording.served_words(found).items()),
    ]
    changed = {row["name"]: with_relative_paths(row, folder) for row in found["changed_stations"]}
    added = [_appended(with_relative_paths(row, folder)) for row in found["new_stations"]]
    edits = [*_changes(changed, entries), *added]
    plan = {"label": wording.plan_words(found), "detail": wording.bound_words(found)}
    return outcome(found, answers, [plan | {"edits": edits or None}])


def _changes(changed: Mapping[str, Json], entries: Sequence[Json]) -> Iterator[Json]:
    """A site with sectors keeps its one entry, with a list for each key that changes."""
    rest = dict(changed)
    for site in (entry for entry in entries if isinstance(entry.get("azimuth_deg"), list)):
        sectors = [rest.pop(each["name"], each) for each in sectors_of(site)]
        keys = {key: was for each in sectors for key, was in each.get("was", {}).items()}
        lists = {
            key: [each.get(key, None if key in each.get("was", ()) else was) for each in sectors]
            for key, was in keys.items()
        }
        if any(None in values for values in lists.values()):  # the sectors' keys now differ
            yield {"op": "delete", "station": site["name"]}
            yield from map(_appended, sectors)
        else:
            yield from set_keys(site["name"], lists)
    for name, row in rest.items():
        yield from set_keys(name, {key: row.get(key) for key in row["was"]})


def _appended(entry: Mapping[str, Any]) -> Json:
    values = {key: value for key, value in entry.items() if key != "was"}
    return {"op": "append", "table": "transmitters", "values": values}
