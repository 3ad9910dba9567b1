"""Radio coverage maps from terrain. `docs/api.md` describes the public names."""

import importlib
from typing import TYPE_CHECKING, Any

from radioshed.errors import Caution, InputError
from radioshed.version import __version__

if TYPE_CHECKING:
    from radioshed.models.profile import Profile
    from radioshed.models.single_path import PathLoss, path_loss
    from radioshed.pipeline.comparing.difference import diff
    from radioshed.pipeline.compatibility.ranking import channels
    from radioshed.pipeline.compatibility.verdicts import compat
    from radioshed.pipeline.delays.search import delays
    from radioshed.pipeline.job import check, run
    from radioshed.pipeline.measurements.calibrate import calibrate
    from radioshed.pipeline.measurements.points import points
    from radioshed.pipeline.presenting.exporting import export
    from radioshed.pipeline.result import Result
    from radioshed.pipeline.single_link.link import link
    from radioshed.scenario.example import init
    from radioshed.scenario.scenario import Scenario
    from radioshed.stations.antennas.antenna import Antenna, read_antenna
    from radioshed.stations.registers.register import Register, read_stations

__all__ = [
    "Antenna",
    "Caution",
    "InputError",
    "PathLoss",
    "Profile",
    "Register",
    "Result",
    "Scenario",
    "__version__",
    "calibrate",
    "channels",
    "check",
    "compat",
    "delays",
    "diff",
    "export",
    "init",
    "link",
    "path_loss",
    "points",
    "read_antenna",
    "read_stations",
    "run",
]

# Imported on first use, so that `radioshed --help` answers at once.
_HOMES = {
    "Antenna": "stations.antennas.antenna",
    "PathLoss": "models.single_path",
    "Profile": "models.profile",
    "Register": "stations.registers.register",
    "Result": "pipeline.result",
    "Scenario": "scenario.scenario",
    "calibrate": "pipeline.measurements.calibrate",
    "channels": "pipeline.compatibility.ranking",
    "check": "pipeline.job",
    "compat": "pipeline.compatibility.verdicts",
    "delays": "pipeline.delays.search",
    "diff": "pipeline.comparing.difference",
    "export": "pipeline.presenting.exporting",
    "init": "scenario.example",
    "link": "pipeline.single_link.link",
    "path_loss": "models.single_path",
    "points": "pipeline.measurements.points",
    "read_antenna": "stations.antennas.antenna",
    "read_stations": "stations.registers.register",
    "run": "pipeline.job",
}


def __getattr__(name: str) -> Any:
    if name == "physics":
        return importlib.import_module("radioshed.physics")
    if name not in _HOMES:
        raise AttributeError(f"module 'radioshed' has no attribute {name!r}")
    return getattr(importlib.import_module(f"radioshed.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "physics"]
