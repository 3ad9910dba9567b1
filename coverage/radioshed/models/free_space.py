"""Free space: no ground, no obstacle, no air."""

from radioshed.models.base import Bands, MapMethod, Model, slant_free_space_loss_db
from radioshed.models.paths import Paths


class FreeSpace(Model):
    """Spreading over the slant range between the antennas, whatever stands between them."""

    name = "free-space"
    edition = "Friis"
    frequency_range_mhz = (0.01, 1e6)
    distance_range_km = (0.0, 3000.0)
    reads_land_cover = False
    takes_altitude = True

    @property
    def needs_terrain(self) -> bool:
        return False

    @property
    def map_method(self) -> MapMethod:
        return "guided"

    def losses(self, paths: Paths) -> Bands:
        loss_db = slant_free_space_loss_db(paths, self)
        return {"basic_loss_db": loss_db, "free_space_loss_db": loss_db}

    def assumptions(self) -> list[str]:
        caveat = "free-space sees neither terrain nor the horizon: the field is an upper estimate."
        return [*super().assumptions(), caveat]
