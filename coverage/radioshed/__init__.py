"""Radio coverage maps from terrain. `docs/api.md` describes the public names."""

import importlib
from typing import TYPE_CHECKING, Any

from radioshed.errors import Cancelled, Caution, InputError
from radioshed.version import __version__

if TYPE_CHECKING:
    from radioshed.models.profile import Profile
    from radioshed.models.single_path import PathLoss, path_loss
    from radioshed.scenario.example import init
    from radioshed.scenario.scenario import Scenario
    from radioshed.stations.antennas.antenna import Antenna, read_antenna
    from radioshed.stations.registers.register import Register, read_stations
    from radioshed.studies.border.check import border
    from radioshed.studies.compat.ranking import channels
    from radioshed.studies.compat.verdicts import compat
    from radioshed.studies.coverage.export import export
    from radioshed.studies.coverage.result import Result
    from radioshed.studies.coverage.run import check, run
    from radioshed.studies.delays.search import delays
    from radioshed.studies.diff.difference import diff
    from radioshed.studies.link.link import link
    from radioshed.studies.optimize.optimize import optimize
    from radioshed.studies.points.calibrate import calibrate
    from radioshed.studies.points.points import points
    from radioshed.web.server import serve

__all__ = [
    "Antenna",
    "Cancelled",
    "Caution",
    "InputError",
    "PathLoss",
    "Profile",
    "Register",
    "Result",
    "Scenario",
    "__version__",
    "border",
    "calibrate",
    "channels",
    "check",
    "compat",
    "delays",
    "diff",
    "export",
    "init",
    "link",
    "optimize",
    "path_loss",
    "points",
    "read_antenna",
    "read_stations",
    "run",
    "serve",
]

# Imported on first use, so that `radioshed --help` answers at once.
_HOMES = {
    "Antenna": "stations.antennas.antenna",
    "PathLoss": "models.single_path",
    "Profile": "models.profile",
    "Register": "stations.registers.register",
    "Result": "studies.coverage.result",
    "Scenario": "scenario.scenario",
    "border": "studies.border.check",
    "calibrate": "studies.points.calibrate",
    "channels": "studies.compat.ranking",
    "check": "studies.coverage.run",
    "compat": "studies.compat.verdicts",
    "delays": "studies.delays.search",
    "diff": "studies.diff.difference",
    "export": "studies.coverage.export",
    "init": "scenario.example",
    "link": "studies.link.link",
    "optimize": "studies.optimize.optimize",
    "path_loss": "models.single_path",
    "points": "studies.points.points",
    "read_antenna": "stations.antennas.antenna",
    "read_stations": "stations.registers.register",
    "run": "studies.coverage.run",
    "serve": "web.server",
}


def __getattr__(name: str) -> Any:
    if name == "physics":
        return importlib.import_module("radioshed.physics")
    if name not in _HOMES:
        raise AttributeError(f"module 'radioshed' has no attribute {name!r}")
    return getattr(importlib.import_module(f"radioshed.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "physics"]
