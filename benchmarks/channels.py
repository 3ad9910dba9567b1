"""What a ranking of all channels costs, beside one cold examination.

    python benchmarks/channels.py [SCENARIO NEW]

NEW is one of the scenario's [[transmitters]]. The default is configs/new_fm_station.toml.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from radioshed.job.workspace import PathLike, as_scenario
from radioshed.scenario.scenario import Scenario
from radioshed.studies.compat.ranking import channels
from radioshed.studies.compat.verdicts import compat

EXAMPLE = Path(__file__).parents[1] / "configs" / "new_fm_station.toml"
TARGET_RATIO = 5.0


class Costs(NamedTuple):
    """In seconds of this process's CPU, with the kernels loaded."""

    cold_compat_s: float
    channels_s: float
    candidates: int

    @property
    def ratio(self) -> float:
        return self.channels_s / self.cold_compat_s


def channels_against_compat(scenario: Scenario | PathLike, new: str) -> Costs:
    """`compat` on an empty store, and `channels` on one with the existing stations' losses.

    The store is filled by a ranking with the new antenna half a metre higher, so that none of
    the new station's own losses are in it.
    """
    scenario = as_scenario(scenario)
    if new not in [transmitter.name for transmitter in scenario.transmitters]:
        raise SystemExit(f"{new!r} must be one of the scenario's [[transmitters]].")
    raised = tuple(
        each.model_copy(update={key: getattr(each, key) + 0.5 * (each.name == new)})
        for each in scenario.transmitters
        for key in ["height_amsl_m" if each.height_m is None else "height_m"]
    )
    with tempfile.TemporaryDirectory() as folder:
        full, empty = Path(folder, "full"), Path(folder, "empty")
        earlier = scenario.model_copy(update={"transmitters": raised})
        count = len(channels(earlier, new, store=full, workers=1)["candidates"])
        compat(earlier, new, store=full, workers=1)  # loads what only this command needs
        cold_s = _cpu_s(lambda: compat(scenario, new, store=empty, workers=1))
        return Costs(cold_s, _cpu_s(lambda: channels(scenario, new, store=full, workers=1)), count)


def _cpu_s(work: Callable[[], object]) -> float:
    started_s = time.process_time()
    work()
    return time.process_time() - started_s


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", nargs="?", default=EXAMPLE)
    parser.add_argument("new", nargs="?", default="Valley FM")
    asked = parser.parse_args(words)
    costs = channels_against_compat(asked.scenario, asked.new)
    print(
        f"channels on {costs.candidates} frequencies: {costs.channels_s:.2f} s; "
        f"a cold compat: {costs.cold_compat_s:.2f} s; ratio {costs.ratio:.1f}; "
        f"target: at most {TARGET_RATIO:g} ({'met' if costs.ratio <= TARGET_RATIO else 'missed'})"
    )


if __name__ == "__main__":
    main()
