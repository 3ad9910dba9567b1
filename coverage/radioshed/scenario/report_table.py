"""The table of a scenario that describes its report."""

from urllib.parse import urlsplit

from pydantic import field_validator

from radioshed.io.settings import Table

_OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


class ReportTable(Table):
    write: bool = True
    base_map_url: str = _OPENSTREETMAP  # empty for a report without the switch
    base_map_credit: str | None = None

    @field_validator("base_map_url")
    @classmethod
    def _names_tiles(cls, url: str) -> str:
        is_web = url.startswith(("https://", "http://")) and urlsplit(url).hostname
        rest = url.replace("{z}", "").replace("{x}", "").replace("{y}", "")
        if url and not (is_web and "{" not in rest and all(f"{{{k}}}" in url for k in "zxy")):
            raise ValueError(
                f"base_map_url = {url!r:.80} is not a valid tile URL. Give one that starts "
                'with https:// and holds {z}, {x}, {y} and no other braces, or "" for none.'
            )
        return url

    @property
    def credit(self) -> str:
        """The attribution of the base map."""
        if self.base_map_credit is not None:
            return self.base_map_credit
        if self.base_map_url == _OPENSTREETMAP:
            return "© OpenStreetMap contributors"
        return urlsplit(self.base_map_url).hostname or ""
