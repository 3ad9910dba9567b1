"""The table of a scenario that names a register of stations."""

from pydantic import Field

from radioshed.io.settings import FileName, Number
from radioshed.stations.registers.settings import RegisterSettings


class StationsTable(RegisterSettings):
    path: FileName
    within_km: Number | None = Field(None, ge=0)
