"""The facts measured on real vendors' files."""

import numpy as np
import pytest
from pytest import approx

from made_antennas import everywhere, mounted
from radioshed import read_antenna
from shared_data import shared

SINCLAIR_MSI, SINCLAIR_PAFX = "msi/SV460-SF2SNM_0920_00T.msi", "pafx/SV460-SF2SNM.pafx"


def vendor(name):
    return shared(f"data/antennas/{name}")


@pytest.mark.parametrize(("tilt_deg", "behind_db"), [(0, 30.1), (4, 33.2)])
def test_amphenol(tilt_deg, behind_db):
    antenna = read_antenna(vendor(f"msi/B800A065-18-{tilt_deg}E.pln"))
    summary = antenna.summary
    assert (summary["gain_dbd"], summary["gain_dbi"]) == (13.6, 15.75)
    assert summary["tilt_deg"] == approx(tilt_deg, abs=0.5)
    assert antenna.gain_db(180, -tilt_deg) == approx(-behind_db, abs=0.11)
    assert summary["horizontal_beamwidth_deg"] == approx(65, abs=4)  # the header's, not read
    assert summary["vertical_beamwidth_deg"] == approx(11.2, abs=1.5)


@pytest.mark.parametrize("name", [SINCLAIR_MSI, SINCLAIR_PAFX])
def test_sinclair(name):
    antenna = read_antenna(vendor(name), 920)
    summary = antenna.summary
    assert (summary["gain_dbd"], summary["frequency_mhz"]) == (15, 920)
    assert summary["peak_azimuth_deg"] == summary["tilt_deg"] == 0
    assert antenna.gain_db([0, 180, -180], 0) == approx([0, -23, -23], abs=0.06)


def test_sinclair_gives_the_same_gains_in_both_formats():
    keys = {"frequency_mhz": 920, "azimuth_deg": 70, "tilt_deg": 3, "polarization": "vertical"}
    one, other = (mounted(vendor(name), **keys) for name in (SINCLAIR_MSI, SINCLAIR_PAFX))
    assert np.array_equal(one.gain_db(*everywhere()), other.gain_db(*everywhere()))
    assert one.digest == other.digest
    assert not one.warnings and not other.warnings


def test_the_nearest_frequency_is_chosen():
    chosen = [read_antenna(vendor(SINCLAIR_PAFX), f).summary for f in (800, 925, 935, 1000)]
    assert [each["frequency_mhz"] for each in chosen] == [890, 920, 940, 960]


def test_a_file_that_never_reaches_0_db_is_normalised():
    antenna = read_antenna(vendor("msi/anonymous.msi"))
    cut_db = antenna.gain_db(np.arange(360), -antenna.summary["tilt_deg"])
    assert antenna.summary["gain_dbd"] == 7.69
    assert (cut_db.max(), cut_db.min()) == approx((0, 0.05 - 0.46))


def test_radio_mobile():
    antenna = read_antenna(vendor("radio_mobile/DB413-B.ant"))
    assert antenna.gain_db([0, 90, 180], 0) == approx([0, -4.9, -9.5])
    assert antenna.gain_db(0, [7, -7]) == approx([-23.5, -40])
    assert antenna.summary["gain_dbi"] is None


def test_splat_values_are_fields():
    assert read_antenna(vendor("splat/DB413-B.az")).gain_db(180, 0) == approx(-19, abs=0.01)
    antenna = read_antenna(vendor("splat/wnju-dt.el"))
    summary = antenna.summary
    assert summary["peak_azimuth_deg"] == approx(110)
    assert antenna.gain_db(180, -summary["tilt_deg"]) == approx(20 * np.log10(0.91))
    assert np.isfinite(antenna.gain_db(*everywhere())).all()
    assert len(summary["files"]) == 2
