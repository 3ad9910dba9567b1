"""The causes of loss that the physical model adds up, and what it says about them."""

import numpy as np

from radioshed.arrays import Floats
from radioshed.data.tables import default, toml_table
from radioshed.errors import Caution
from radioshed.models.base import Bands, MapMethod, slant_free_space_loss_db
from radioshed.models.delta_bullington import delta_bullington_loss_db, lacking_clutter_db
from radioshed.models.geometry.horizons import horizons
from radioshed.models.horizon_edges import horizon_edges
from radioshed.models.paths import Paths
from radioshed.models.physical.air import duct_loss_db, rain_db, scatter_loss_db
from radioshed.models.physical.edge_chains import chain_samples, edge_chains
from radioshed.models.physical.reflection import ground_reflection_db
from radioshed.models.physical.settings import PhysicalSettings
from radioshed.models.physical.spheres import rounded_loss_db, smooth_earth_loss_db
from radioshed.physics.fading import (
    log_normal_margin_db,
    rayleigh_margin,
    rice_margin,
)
from radioshed.physics.fog import fog_db_per_km
from radioshed.physics.gases import gas_attenuation
from radioshed.physics.rain import rain_cell_loss_db, rain_coefficients
from radioshed.physics.weather import duct_cutoff, refraction_class

_JUMPS = "and can jump by tens of decibels where another hill becomes the main one"
_BLIND_SPOTS = {
    "knife-edge": "sees only the main edge, so it gives too little loss behind several hills or "
    "beyond the horizon of a plain or sea",
    "epstein-peterson": "sees only sharp edges, so it gives too little loss over a plain or sea",
    "deygout": "sees at most three sharp edges, so it gives too little loss over a plain or sea, "
    + _JUMPS,
    "rounded": "sees only the main obstacle, so it gives too little loss behind several hills, "
    + _JUMPS,
}


class Physical(PhysicalSettings):
    """Free space, diffraction, reflection, scatter, ducts, gases, rain, fog and fading."""

    name = "physical"
    edition = "ITU-R P.526-16, P.676-13, P.838-3, P.530-19, P.840-9"
    frequency_range_mhz = (30.0, 100_000.0)
    distance_range_km = (0.01, 1000.0)
    height_range_m = (0.1, 10_000.0)
    takes_altitude = True
    alternative_causes = ()  # scatter and ducts are given as what they change

    @property
    def map_method(self) -> MapMethod:
        return "guided"

    def losses(self, paths: Paths) -> Bands:
        """The causes add up to the basic loss, so one that helps the wave is negative."""
        slant_km = paths.slant_km
        gases = gas_attenuation(
            self.frequency_mhz,
            temperature_c=self.temperature_c,
            dry_pressure_hpa=self.pressure_hpa,
            water_vapour_g_per_m3=self.vapour_g_per_m3,
        )
        causes = {
            "free_space_loss_db": slant_free_space_loss_db(paths, self),
            **self._over_terrain(paths),
            "gas_loss_db": gases.total_db_per_km * slant_km,
            "rain_loss_db": self._rain_db(slant_km),
        }
        if self.fog_g_per_m3:
            db_per_km = fog_db_per_km(
                self.frequency_mhz, self.fog_g_per_m3, temperature_c=self.temperature_c
            )
            causes["fog_loss_db"] = db_per_km * slant_km
        if self.fading:
            causes["fading_loss_db"] = np.full(len(paths), self._fade_margin_db)
        return {"basic_loss_db": sum(causes.values(), np.zeros(len(paths))), **causes}

    def edge_samples(self, paths: Paths) -> list[int]:
        if self.diffraction == "fock":
            return []
        is_open = horizons(paths, self.earth_radius_km, 0.0)[0]["edge_nu"] <= 0.0
        if is_open or self.diffraction == "delta-bullington":
            return horizon_edges(paths, self, 0.0)
        method = "knife-edge" if self.diffraction == "rounded" else self.diffraction
        return chain_samples(paths, self.earth_radius_km, self.wavelength_m, method)

    def _over_terrain(self, paths: Paths) -> Bands:
        """Diffraction, and each other way in which the wave can get past the terrain."""
        diffraction_db = self._diffraction_db(paths)
        causes = {"diffraction_loss_db": diffraction_db}
        if self.reflection:
            openness, rays_db = ground_reflection_db(paths, self)
            diffraction_db = causes["diffraction_loss_db"] = (1.0 - openness) * diffraction_db
            causes["reflection_loss_db"] = openness * rays_db
        if self.screen and not self._has_own_screen:
            own_db = diffraction_db + causes.get("reflection_loss_db", 0.0)
            diffraction_db = diffraction_db + lacking_clutter_db(paths, self, own_db)
            causes["diffraction_loss_db"] = diffraction_db
        if self.troposcatter:
            causes["troposcatter_loss_db"] = scatter_loss_db(paths, self, diffraction_db)
        if self.duct_thickness_m:
            causes["ducting_loss_db"] = duct_loss_db(paths, self, sum(causes.values()))
        return causes

    @property
    def _has_own_screen(self) -> bool:
        """A reflection takes the place of diffraction on open paths, and would drop the screen."""
        return self.diffraction == "delta-bullington" and not self.reflection

    def _diffraction_db(self, paths: Paths) -> Floats:
        radius_km, wavelength_m = self.earth_radius_km, self.wavelength_m
        if self.diffraction == "delta-bullington":
            return delta_bullington_loss_db(
                paths,
                radius_km,
                self.frequency_mhz,
                wavelength_m,
                self.is_vertical,
                land=self.land,
                screen=self.screen if self._has_own_screen else None,
            )
        if self.diffraction == "fock":
            return smooth_earth_loss_db(paths, self)
        if self.diffraction == "rounded":
            return rounded_loss_db(paths, self)
        return edge_chains(paths, radius_km, wavelength_m, self.diffraction)["loss_db"]

    @property
    def _has_rain(self) -> bool:
        return bool(self.rain_rate_mm_per_h) and self.frequency_mhz >= 1000.0

    def _rain_db(self, slant_km: Floats) -> Floats:
        if not self._has_rain:
            return np.zeros(len(slant_km))
        coefficients = rain_coefficients(self.frequency_mhz, 90.0 if self.is_vertical else 0.0)
        rain = self.rain_rate_mm_per_h or 0.0, self.rain_outage_percent, coefficients
        if self.rain_method == "textbook":
            return rain_cell_loss_db(slant_km, *rain)
        return rain_db(slant_km, self.frequency_mhz, *rain)

    @property
    def _fade_margin_db(self) -> float:
        percent, branches = self._unfaded_percent, self.fading_branches
        if self.fading == "log-normal":
            return log_normal_margin_db(percent, self.fading_sigma_db, branches=branches)
        if self.fading == "rice" and self.fading_rice_k_db is not None:
            return rice_margin(percent, self.fading_rice_k_db, branches=branches).below_median_db
        return rayleigh_margin(percent, branches=branches).below_median_db

    @property
    def _unfaded_percent(self) -> float:
        return (self.fading and self.fading_exceeded_percent) or 50.0

    @property
    def exceeded_percent(self) -> float:
        """With both rain and fading their outages add, which is the worst that can happen."""
        if not self.rain_rate_mm_per_h:
            return self._unfaded_percent
        return (self._unfaded_percent if self.fading else 100.0) - self.rain_outage_percent

    def assumptions(self) -> list[str]:
        said = [*super().assumptions(), *self._refraction_assumptions()]
        if self.diffraction in _BLIND_SPOTS:
            said.append(f'diffraction = "{self.diffraction}" {_BLIND_SPOTS[self.diffraction]}.')
        if self.ground and "ground" not in self.idle_settings():
            entry = toml_table("grounds")[self.ground]
            said.append(
                f'ground = "{self.ground}": permittivity {self.land.permittivity:g} and '
                f"{self.land.conductivity_s_per_m:g} S/m, after {entry['source']} "
                f"({'checked' if entry['checked'] else 'unchecked'})."
            )
        if self.reflection:
            said.append(
                "The reflected ray has the direct ray's antenna gain. On a map, lobes finer "
                "than a pixel appear as speckle."
            )
        if self.fog_g_per_m3:
            said.append("The fog fills the whole of each path.")
        if self.fading:
            said.append(
                f"{self.fading.capitalize()} fading takes {self._fade_margin_db:.1f} dB from the "
                f"median: the field is exceeded for {self._unfaded_percent:g} % of the time."
            )
        if self.rain_rate_mm_per_h:
            rain = f"The loss by rain is exceeded for {self.rain_outage_percent:g} % of the year."
            return [*said, rain]
        return [*said, "No rain: rain_rate_mm_per_h is not set."]

    def _refraction_assumptions(self) -> list[str]:
        delta_n, said = self.surface_delta_n, []
        if self.refraction:
            said.append(
                f"The weather gives delta_n = {delta_n:.1f} N-units/km: "
                f"{refraction_class(delta_n).kind} refraction."
            )
            if self.water_vapour_gradient_g_per_m3_per_km is None:
                said.append("Water vapour falls with height by 1/e in 2 km.")
        if self.duct_thickness_m:
            said.append(
                "A surface duct covers the whole area, and does not leak: its field is an upper "
                f"estimate. Above it delta_n is {default('delta_n'):g}."
            )
        return said

    def cautions(self, tx_lat: float, distance_km: float) -> list[Caution]:
        said = []
        if self.diffraction == "fock":
            said.append(
                'diffraction = "fock" sees a smooth earth: hills cast no shadow. '
                "Use it over sea or plains."
            )
        if self.rain_rate_mm_per_h and not self._has_rain:
            said.append("Rain is left out below 1 GHz, where P.838 ends.")
        if self._has_rain and distance_km > 60.0:
            said.append("The rain method of P.530 is stated up to 60 km.")
        is_textbook = self._has_rain and self.rain_method == "textbook"
        if is_textbook and (self.frequency_mhz > 40_000.0 or abs(tx_lat) < 30.0):
            said.append("The textbook rain method is stated up to 40 GHz, at latitudes above 30°.")
        if self.duct_thickness_m:
            cutoff_mhz = duct_cutoff(self.duct_thickness_m).lowest_frequency_mhz
            if self.frequency_mhz < cutoff_mhz:
                said.append(f"The duct has no effect: it traps only above {cutoff_mhz:.0f} MHz.")
        return [Caution("model_range", message) for message in said]
