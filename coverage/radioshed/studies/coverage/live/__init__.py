"""Maps of a scenario that is being edited: each is what `run` gives, for the cost of the change."""

from radioshed.studies.coverage.live.maps import LiveMap, LiveMaps

__all__ = ["LiveMap", "LiveMaps"]
