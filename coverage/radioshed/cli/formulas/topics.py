"""How the formulas are grouped, and the short names of the most used."""

import difflib
from importlib import import_module

from radioshed import physics
from radioshed.cli.formulas.formula import dashed

# The modules of `radioshed.physics` under each topic.
TOPICS = {
    "convert": "levels",
    "free-space": "friis clearance budgets",
    "antenna": "antenna_gain wire_antennas loop_antennas antenna_arrays apertures",
    "noise": "noise radio_noise",
    "ground": "ground two_rays rough_ground",
    "diffraction": "edges smooth_sphere fock",
    "ground-wave": "ground_wave surface_wave",
    "refraction": "weather troposcatter",
    "absorption": "gases rain fog",
    "clutter": "clutter building_entry",
    "fading": "fading multipath",
    "ionosphere": "ionospheric_hops plasma",
    "interference": "summation",
    "exposure": "exposure",
    "waves": "plane_waves ferrite altitude",
}
SHORT_NAMES = {
    "budget": "link_budget",
    "dipole": "thin_dipole",
    "dish": "dish_antenna",
    "fog": "fog_db_per_km",
    "fresnel": "fresnel_zone",
    "fspl": "free_space_basic_loss_db",
    "gas": "gas_attenuation",
    "horizon": "radio_horizon_km",
    "muf": "path_muf",
    "rain": "rain_attenuation",
    "reflection": "ground_reflection",
}


def names_under(topic: str) -> list[str]:
    modules = (import_module(f"radioshed.physics.{name}") for name in TOPICS[topic].split())
    return [name for module in modules for name in module.__all__]


def nearest_commands(word: str) -> list[str]:
    """The commands that hold this word, or else those spelt nearly like it."""
    commands = [*TOPICS, *SHORT_NAMES, *map(dashed, physics.__all__)]
    holding = [command for command in commands if len(word) > 2 and word in command]
    return holding or difflib.get_close_matches(word, commands)
