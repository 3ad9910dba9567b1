import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_radials import assert_sweep_equals_single_paths, fans
from radioshed.errors import InputError
from radioshed.models.cases.solver import case_solver
from radioshed.models.physical.model import Physical
from radioshed.models.profile import Profile
from radioshed.models.single_path import path_loss
from radioshed.physics.troposcatter import troposcatter_basic_loss_db
from shared_data import vectors

HOP = {"frequency_mhz": 20_000, "tx_height_m": 100, "rx_height_m": 100}


def test_diffraction_vectors():
    solve = case_solver("physical")
    for record in vectors("p526"):
        expected = record["expected"]["diffraction_loss_db"]
        assert solve(record)["diffraction_loss_db"] == pytest.approx(expected, abs=0.01)


@given(
    fan=fans(),
    frequency_mhz=st.sampled_from([30, 600, 26_000, 100_000]),
    tx_height_m=st.sampled_from([1.3, 31, 307]),
    rx_height_m=st.sampled_from([1.5, 10]),
    k_factor=st.sampled_from([0.67, 1.33, 10]),
    rain_rate_mm_per_h=st.sampled_from([None, 30]),
    polarization=st.sampled_from(["horizontal", "vertical"]),
)
def test_sweep_equals_single_path(fan, **conditions):
    assert_sweep_equals_single_paths(Physical(**conditions), fan)


def test_a_clear_hop_adds_free_space_gas_and_rain():
    """P.530-17 gives 20.93 dB at 0.01 %, less the 0.2 % that equation 34 drops."""
    result = path_loss("physical", Profile.flat(10), **HOP, rain_rate_mm_per_h=30)
    assert result.causes["free_space_loss_db"] == pytest.approx(92.448 + 20 + 26.021, abs=0.001)
    assert result.causes["diffraction_loss_db"] == 0
    assert result.causes["rain_loss_db"] == pytest.approx(20.93 * 0.998, abs=0.01)
    assert result.basic_loss_db == pytest.approx(sum(result.causes.values()))
    assert any("rain is exceeded for 0.01 %" in line for line in result.assumptions)


def test_oxygen_absorbs_at_60_ghz():
    result = path_loss("physical", Profile.flat(2), **HOP | {"frequency_mhz": 60_000})
    assert result.causes["gas_loss_db"] == pytest.approx(2 * (14.62 + 0.155), abs=0.02)


def test_k_factor_and_delta_n_describe_the_same_refraction():
    far, hop = Profile.flat(150), HOP | {"troposcatter": False}
    by_gradient = path_loss("physical", far, **hop, delta_n=78.5).basic_loss_db
    assert path_loss("physical", far, **hop, k_factor=2).basic_loss_db == pytest.approx(by_gradient)
    assert path_loss("physical", far, **hop, k_factor=1).basic_loss_db > by_gradient + 10


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"delta_n": 160}, "duct"),
        ({"delta_n": 40, "k_factor": 1.3}, "Keep one"),
        (
            {
                "refraction": "weather",
                "temperature_gradient_c_per_km": 60,
                "water_vapour_g_per_m3": 30,
            },
            "no effective earth",
        ),
        ({"duct_thickness_m": 50}, "more than 157"),
        ({"relative_humidity_percent": 50, "water_vapour_g_per_m3": 5}, "Keep one"),
        ({"fading": "rayleigh"}, "needs fading_exceeded_percent"),
        ({"ground": "marsh"}, "wet-ground"),
    ],
)
def test_impossible_settings_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        path_loss("physical", Profile.flat(10), **HOP, **change)


def causes(distance_km, **conditions):
    return path_loss("physical", Profile.flat(distance_km), **HOP | conditions).causes


def test_scatter_carries_the_wave_far_beyond_the_horizon():
    """On a smooth earth the scatter angle is the arc between the two horizons."""
    link = {"frequency_mhz": 2000, "effective_earth_radius_km": 8500}
    level = Profile(np.linspace(0, 400, 2001), np.zeros(2001))
    result = path_loss("physical", level, **HOP | link)
    angle_mrad = (400 - 2 * 41.23) / 8.5
    assert result.basic_loss_db - result.causes["gas_loss_db"] == pytest.approx(
        troposcatter_basic_loss_db(2000, 400, np.degrees(angle_mrad / 1000)), abs=0.01
    )
    assert causes(10, **link)["troposcatter_loss_db"] == 0
    assert "troposcatter_loss_db" not in causes(400, troposcatter=False)


def test_fog_and_the_older_rain_method():
    fog = causes(4, frequency_mhz=30_000, fog_g_per_m3=0.5, temperature_c=0)
    assert fog["fog_loss_db"] == pytest.approx(4 * 0.5 * 0.771, abs=0.002)
    rain = causes(10, rain_rate_mm_per_h=30, rain_method="textbook")
    assert rain["rain_loss_db"] == pytest.approx(23.03 * 0.998, abs=0.01)


def test_the_weather_sets_the_refraction():
    """The books' normal troposphere: 1013 hPa in all, of which 10.23 are vapour."""
    air = {"pressure_hpa": 1013 - 10.23, "temperature_c": 15, "relative_humidity_percent": 60}
    normal = Physical(**HOP, refraction="weather", **air)
    assert normal.surface_refractivity == pytest.approx(318.78, abs=0.01)
    assert normal.earth_radius_km == pytest.approx(8500, rel=0.04)
    inversion = Physical(**HOP, refraction="weather", **air, temperature_gradient_c_per_km=10)
    assert inversion.earth_radius_km > 1.1 * normal.earth_radius_km
    assert any("increased refraction" in line for line in inversion.assumptions())


def test_a_duct_traps_short_waves_between_antennas_inside_it():
    duct = {"delta_n": 300, "duct_thickness_m": 100, "tx_height_m": 20, "rx_height_m": 20}

    def trapped_db(distance_km):
        found = causes(distance_km, **duct)
        return sum(found.values()) - found["gas_loss_db"]

    assert trapped_db(800) - trapped_db(80) == pytest.approx(10)
    assert causes(200, **duct | {"tx_height_m": 101})["ducting_loss_db"] == 0
    long_wave = path_loss("physical", Profile.flat(200), **HOP | duct | {"frequency_mhz": 300})
    assert long_wave.causes["ducting_loss_db"] == 0
    assert "above 353 MHz" in long_wave.warnings[0].message
    hill = Profile(np.linspace(0, 200, 201), np.where(np.arange(201) == 80, 150.0, 0))
    assert path_loss("physical", hill, **HOP | duct).causes["ducting_loss_db"] == 0


@pytest.mark.parametrize(
    ("fading", "margin_db"),
    [
        ({"fading": "rayleigh"}, 18.39),
        ({"fading": "rayleigh", "fading_branches": 2}, 8.18),
        ({"fading": "rice", "fading_rice_k_db": -30}, 18.39),
        ({"fading": "log-normal", "fading_sigma_db": 5}, 11.63),
    ],
)
def test_fading_takes_a_margin_from_the_median(fading, margin_db):
    fading = fading | {"fading_exceeded_percent": 99}
    assert causes(5, **fading)["fading_loss_db"] == pytest.approx(margin_db, abs=0.01)
    assert Physical(**HOP, **fading).exceeded_percent == 99


@pytest.mark.parametrize(
    "setting",
    [
        {"ground_roughness_m": 1},
        {"rain_method": "textbook"},
        {"fading_sigma_db": 3},
        {"temperature_gradient_c_per_km": 5},
        {"diffraction": "deygout", "ground": "sea"},
        {"troposcatter": False, "n0": 300},
    ],
)
def test_a_setting_without_effect_is_reported(setting):
    assert list(setting)[-1] in Physical(**HOP, **setting).idle_settings()


def test_the_default_compiles_none_of_the_other_methods():
    script = (
        "import radioshed, radioshed.models.physical as p, radioshed.physics.smooth_sphere as s;"
        f"radioshed.path_loss('physical', radioshed.Profile.flat(100), **{HOP});"
        "modules = p.edge_chains, p.taut_string, p.spheres, p.reflection, s;"
        "print(sum(len(f.signatures) for m in modules for f in vars(m).values()"
        " if hasattr(f, 'signatures') and f.__module__ == m.__name__))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "0"
