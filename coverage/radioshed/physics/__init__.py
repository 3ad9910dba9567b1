"""Formulas of one idea each: numbers in, numbers out.

`docs/textbooks.md` lists them, and the conventions that they keep. Only the names in `__all__` are
public. Code in this package imports from the modules themselves: an import from here would tie its
compiled kernels to every one of them.
"""

import importlib
from typing import Any

# Each module's `__all__`, so that a name is found without importing the other modules.
_NAMES = {
    "altitude": (
        "barometric_pressure_hpa equilibrium_electrons_per_m3 ionising_wavelength_nm "
        "satellite_footprint_km2"
    ),
    "antenna_arrays": (
        "array_factor current_line_pattern ground_factor reflector_factor steering_phase_deg"
    ),
    "antenna_gain": (
        "antenna_figures antenna_load_power_dbm beamwidth_directivity_dbi cone_directivity_dbi"
    ),
    "apertures": (
        "aperture_antenna aperture_pattern dish_antenna dish_envelope_dbi taper_efficiency"
    ),
    "budgets": "link_budget radar_echo_dbm spurious_channels spurious_response",
    "building_entry": "building_entry_loss_db",
    "clearance": (
        "clearance_extremes convex_ground_divergence earth_bulge fresnel_zone open_path_loss_db "
        "path_clearance"
    ),
    "clutter": (
        "earth_space_clutter_loss_db height_gain_clutter_loss_db terrestrial_clutter_loss_db"
    ),
    "edges": (
        "double_edge_loss_db epstein_peterson_loss_db finite_screen_loss_db knife_edge "
        "knife_edge_from_nu rectangular_opening_loss_db"
    ),
    "exposure": "exposure_distance exposure_limit_v_per_m exposure_quotient",
    "fading": (
        "diversity_availability_percent log_normal_margin_db mobile_scales rayleigh_fades "
        "rayleigh_margin rice_margin"
    ),
    "ferrite": "ferrite_permeability ferrite_rotation_deg",
    "fock": "fock_loss_db",
    "fog": "cloud_loss_db fog_db_per_km",
    "friis": (
        "far_field_distance_m free_space_basic_loss_db free_space_field "
        "free_space_received_power_dbm radio_band"
    ),
    "gases": "gas_attenuation",
    "ground": "brewster_grazing_deg ground_penetration ground_reflection named_ground",
    "ground_wave": "ground_wave_field_dbuvm millington_field",
    "ionospheric_hops": (
        "critical_incidence_deg mirror_hop parabolic_hop path_muf skip_distance virtual_height_km"
    ),
    "levels": "convert_field convert_power field_from_power_dbuvm power_from_field_dbm",
    "loop_antennas": "ferrite_rod small_loop small_loop_field_v_per_m",
    "multipath": "multipath_outage_percent",
    "noise": (
        "antenna_temperature_k cascade_noise feeder_loss_db figure_of_merit_db_per_k "
        "loss_temperature_k noise_figure_db noise_power_dbm noise_temperature_k sky_temperature_k "
        "system_noise_figure_db"
    ),
    "plane_waves": "polarization_ellipse snell_refraction wave_velocities",
    "plasma": (
        "critical_frequency_mhz faraday_rotation_deg gyrofrequency_mhz magnetoionic_indices "
        "plasma_constants"
    ),
    "radio_noise": "combined_noise galactic_noise man_made_noise",
    "rain": "rain_attenuation",
    "rough_ground": "measured_reflection rayleigh_roughness_m reflecting_patch rough_reflection",
    "smooth_sphere": "rounded_obstacle",
    "summation": "log_normal_sum power_sum_db simplified_multiplication_dbuvm",
    "surface_wave": (
        "layered_ground_impedance norton_factor numerical_distance shuleikin_factor "
        "sommerfeld_factor strip_weight wave_tilt"
    ),
    "troposcatter": "troposcatter_basic_loss_db troposcatter_range_km",
    "two_rays": (
        "horizon_zones lee_effective_height several_reflections_loss_db sphere_reflection "
        "two_ray_field two_ray_ranges"
    ),
    "weather": (
        "duct_cutoff duct_spreading_gain_db exponential_refractivity radio_horizon_km ray_bending "
        "ray_elevation_deg refraction_class refractivity weather_delta_n"
    ),
    "wire_antennas": (
        "monopole_antenna short_dipole short_dipole_fields thin_dipole travelling_wave_wire"
    ),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
