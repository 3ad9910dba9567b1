"""What the summaries of the commands on a scenario have in common."""

from typing import Any

from radioshed.io.folder import summary_head
from radioshed.scenario.scenario import Scenario
from radioshed.studies.coverage.description import versions

Summary = dict[str, Any]


def summary_of(command: str, scenario: Scenario, findings: Summary) -> Summary:
    return {
        **summary_head(command),
        "name": scenario.name,
        **findings,
        "scenario": scenario.model_dump(mode="json", exclude_none=True),
        "versions": versions(),
    }
