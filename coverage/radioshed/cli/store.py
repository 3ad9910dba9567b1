from pathlib import Path
from typing import Annotated

import typer

from radioshed.cli.options import AsJson
from radioshed.cli.terminal import print_json, print_table


def store(
    path: Annotated[Path, typer.Argument(help="A store, or a result folder that holds one.")],
    older_than_days: Annotated[
        float | None,
        typer.Option(metavar="DAYS", min=0, help="Remove the entries unused for this long."),
    ] = None,
    max_gb: Annotated[
        float | None,
        typer.Option(
            metavar="GB", min=0, help="Remove the least recently used entries, down to this size."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show the size of a store of path losses, or clean it. This is safe while a job runs."""
    from radioshed.execution.store_keeping import tend_store

    found = tend_store(path, older_than_days, max_gb)
    if as_json:
        print_json(found)
        return
    rows = {"Store": found["path"], "Size": _size(found["size_mb"], found["entries"])}
    if found["entries"]:
        rows["Oldest"] = f"unused for {found['longest_unused_days']:g} days"
    if older_than_days is not None or max_gb is not None:
        rows["Removed"] = _size(found["removed_mb"], found["removed_entries"])
    if jobs := found["running_jobs"]:
        rows["Running jobs"] = f"{jobs}; entries spared: {found['entries_kept_for_running_jobs']:,}"
    print_table(rows)


def _size(size_mb: float, entries: int) -> str:
    return f"{size_mb:,.1f} MB in {entries:,} {'entry' if entries == 1 else 'entries'}"
