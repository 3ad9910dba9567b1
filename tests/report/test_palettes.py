from pathlib import Path

import numpy as np
import pytest

import radioshed
from made_jobs import scenario, station
from radioshed.io.layers import NO_SIGNAL_DB, RASTER_LAYERS
from radioshed.report.palettes import NO_SIGNAL, palette_of
from radioshed.studies.coverage.report_map import rasters_of

NAMES = [*RASTER_LAYERS, "field_change", "service_change", "residual"]
# Viénot, Brettel and Mollon (1999), on linear RGB.
VISIONS = {
    "usual": np.eye(3),
    "protan": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deutan": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


def seen(swatches, vision):
    rgb = np.array([list(bytes.fromhex(each.colour[1:])) for each in swatches]) / 255
    return np.clip(rgb**2.2 @ np.transpose(VISIONS[vision]), 0, 1)


@pytest.mark.parametrize("vision", VISIONS)
def test_ranges_are_ordered_by_lightness_and_classes_differ(vision):
    for name in NAMES:
        palette = palette_of(name)
        colours = seen([each for each in palette.swatches if each.label != NO_SIGNAL], vision)
        if palette.kind == "ranges":
            rises = np.diff(colours @ (0.2126, 0.7152, 0.0722)) > 0
            is_diverging = name in ("margin", "field_change", "residual")
            assert np.count_nonzero(np.diff(rises)) == is_diverging, name
        elif palette.kind == "classes":
            gaps = np.linalg.norm(colours[:, None] ** 0.45 - colours**0.45, axis=-1)
            assert np.sort(gaps)[:, 1].min() > 0.1, name


def labels(palette, *values):
    words = [*(each.label for each in palette.swatches), None]
    return [words[index] for index in palette.indices(np.array(values))]


def test_a_threshold_is_an_edge_and_no_signal_is_set_apart():
    field = palette_of("field_strength", threshold_dbuvm=53.64)
    found = labels(field, 53.63, 53.64, -300, -NO_SIGNAL_DB, np.nan)
    assert found == ["44 to 53.64", "53.64 to 64", "under 34", NO_SIGNAL, None]
    assert labels(palette_of("basic_loss"), NO_SIGNAL_DB, 300) == [NO_SIGNAL, "180 or more"]
    assert labels(palette_of("service_change"), 2, 3, 255) == ["Lost", "Gained", None]
    assert labels(palette_of("best_server"), 0, 1, 10) == [None, "1", "1"]


@pytest.mark.parametrize("span", [(0.0, 0.0), (3.0, 88.0), (-1e6, 1e6), (-0.3, 0.02)])
def test_an_unknown_layer_gets_a_few_rising_ranges(span):
    values = [each.value for each in palette_of("new", "m", value_range=span).swatches]
    assert 2 <= len(values) <= 12 and values == sorted(set(values))


def test_every_layers_legend_spreads_its_values():
    """A legend that misses its layer's values paints the map in one colour."""
    members = [station("A", -2, sfn="One"), station("B", 2, sfn="One", delay_us=40)]
    others = [station("C", 0, 2), station("D", 0, -2, frequency_mhz=650, erp_w=0.2)]
    extras = ["basic_loss", "received_power", "line_of_sight", "fresnel_clearance", "loss_causes"]
    service = {"system": "dvb-t2", "fft": "2K", "guard_interval": "1/32"}
    network = scenario(*members, *others, service=service, outputs={"layers": extras})
    cell = {"frequency_mhz": 806, "erp_w": 5}
    cells = scenario(station("A", -2, **cell), station("B", 2, **cell), service={"system": "lte"})
    receiver = {"bandwidth_mhz": 8, "snr_db": 20, "noise_figure_db": 6}
    noisy = scenario(service={"threshold_dbuvm": None, "receiver": receiver})
    spread = set()
    for result in map(radioshed.run, (network, cells, noisy)):
        for raster in rasters_of(result._coverage.prepared.plan, Path()):
            name = raster.path.stem
            palette = raster.palette or palette_of(name)
            found = np.bincount(palette.indices(result.array(name).compressed()))
            assert len(found) <= len(palette.swatches), name
            if np.count_nonzero(found > 0.01 * found.sum()) >= 2:
                spread.add(name)
    assert RASTER_LAYERS.keys() - spread == set()
