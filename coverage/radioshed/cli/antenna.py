import tomllib
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from radioshed.cli.options import AsJson
from radioshed.cli.terminal import print_json, print_table
from radioshed.errors import InputError


class Polarization(StrEnum):
    horizontal = "horizontal"
    vertical = "vertical"


def antenna(
    file: Annotated[
        str,
        typer.Argument(help="An antenna file, or a table such as '{type = \"dipole\"}'."),
    ],
    frequency_mhz: Annotated[
        float | None, typer.Option(help="Selects a file's pattern, or sets a table's wavelength.")
    ] = None,
    polarization: Annotated[
        Polarization | None, typer.Option(help="Sets the orientation of dipoles and loops.")
    ] = None,
    height_m: Annotated[
        float | None, typer.Option(help="Antenna height, for an antenna over ground.")
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(help="msi, pafx, radio-mobile, splat, nsma, atoll or csv. Default: detected."),
    ] = None,
    pattern_name: Annotated[
        str | None, typer.Option(help="Selects a pattern or an antenna in a file of several.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw both cuts: .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show an antenna's pattern as understood: gain, beamwidths, tilt."""
    from radioshed.jit.compiled import announce_compiling
    from radioshed.report.plot_files import plot_format
    from radioshed.stations.antennas.beam import read_beam

    if plot:
        plot_format(plot)
    source = _table(file) if file.lstrip().startswith("{") else file
    with announce_compiling():
        beam = read_beam(
            source,
            frequency_mhz,
            polarization and polarization.value,
            height_m,
            format,
            pattern_name,
        )
        summary = beam.summary()
    if plot:
        from radioshed.report.antenna_plot import plot_antenna

        plot_antenna(beam, plot)
    if as_json:
        print_json(summary)
        return
    if len(summary["patterns"]) < 2:
        del summary["patterns"]
    print_table(
        {
            key: f"{value:g}" if isinstance(value, float) else value
            for key, value in summary.items()
            if value is not None
        }
    )


def _table(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(f"antenna = {text.strip()}")["antenna"]
    except (tomllib.TOMLDecodeError, RecursionError):
        raise InputError(
            f"{text!r:.80} is not a TOML table. Write '{{type = \"dish\", diameter_m = 1.2}}', "
            "with the outer quotes."
        ) from None
