"""The tables of a scenario that say how it is computed. No result depends on them."""

import re
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from radioshed.io.settings import Positive, Table

# These go into job scripts, so shell metacharacters and line breaks are refused.
_NAME = re.compile(r"\w[\w.,:@+/-]*", re.ASCII)
_WALLTIME = re.compile(r"\d+:[0-5]\d:[0-5]\d", re.ASCII)
_DIRECTIVE = re.compile(r"-[ -~]*[!-\[\]-~]")


class ClusterTable(Table):
    """How workers are started."""

    kind: Literal["processes", "slurm", "pbs", "sge"]
    jobs: int = Field(1, ge=1, le=10_000, strict=True)
    cores: int = Field(1, ge=1, le=1024, strict=True)  # of each job, which runs a worker on each
    memory_gb: Positive | None = None  # of each job
    walltime: str = "04:00:00"
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    directives: tuple[str, ...] = ()
    wait_minutes: Positive = 240.0

    @field_validator("queue", "account", "interface")
    @classmethod
    def _check_name(cls, name: str | None, info: ValidationInfo) -> str | None:
        if name is not None and not _NAME.fullmatch(name):
            raise ValueError(
                f"{info.field_name} = {name!r:.60} is not a valid name. "
                "Use letters, digits and _.,:@+/-."
            )
        return name

    @field_validator("walltime", mode="before")
    @classmethod
    def _check_walltime(cls, walltime: object) -> str:
        if not _WALLTIME.fullmatch(str(walltime)):
            raise ValueError(
                f'walltime = {walltime!r:.60} is not a valid time. Write it as "08:00:00".'
            )
        return str(walltime)

    @field_validator("directives")
    @classmethod
    def _check_directives(cls, directives: tuple[str, ...]) -> tuple[str, ...]:
        for directive in directives:
            if not _DIRECTIVE.fullmatch(directive):
                raise ValueError(
                    f"{directive!r:.60} is not a valid directive. "
                    'Give one option on one line: "--qos=low".'
                )
        return directives

    @model_validator(mode="after")
    def _check_fits_the_kind(self) -> Self:
        if self.kind == "processes" and (idle := sorted(self.model_fields_set - {"kind"})):
            raise ValueError(f"{idle[0]} is for batch jobs. Count local processes with --workers.")
        if self.kind == "sge" and self.memory_gb:
            raise ValueError(
                "each SGE site has its own name for memory. Instead of memory_gb, "
                'write it as in directives = ["-l h_vmem=4G"].'
            )
        has_slots = any(directive.startswith("-pe ") for directive in self.directives)
        if self.kind == "sge" and self.cores > 1 and not has_slots:
            raise ValueError(
                "SGE gives several cores only in a parallel environment. "
                f'Name it, as in directives = ["-pe smp {self.cores}"].'
            )
        return self


class ComputeTable(Table):
    """How the work is divided into tasks. No result depends on it."""

    sector_samples: int = Field(600_000, ge=1, strict=True)
    tile_px: int = Field(1024, ge=16, le=8192, strict=True)
