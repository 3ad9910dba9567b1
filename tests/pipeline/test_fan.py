import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from radioshed.engine.losses.fan import Cells, Wedge


@given(seed=st.integers(0, 2**32), rim_sample=st.sampled_from([13, 40, 555]))
def test_a_plane_is_restored_from_only_the_samples_that_are_asked_for(seed, rim_sample):
    random = np.random.default_rng(seed)
    radial, sample = random.uniform(17.3, 61.2, 300), random.uniform(12, rim_sample, 300)
    is_wanted, samples = random.random(300) < 0.9, np.arange(rim_sample + 2)
    cells = Cells(Wedge(360, 17, 62, 0.0, rim_sample), 1, radial, sample, is_wanted)
    is_swept = (cells.first_receivers[:, None] <= samples) & (
        samples < cells.sample_counts[:, None]
    )
    fan = np.where(is_swept, 3 * cells.radials[:, None] - 0.5 * samples, np.nan).astype("float32")
    found = cells.interpolated(fan, fan, is_nearest=False)
    np.testing.assert_allclose(
        found, np.where(is_wanted, 3 * radial - 0.5 * sample, np.nan), atol=1e-4
    )


def test_every_azimuth_lies_in_one_wedge():
    azimuth_deg = np.array([0.0, 89.99999, 90.0, np.nextafter(360.0, 0.0), 360.0])
    wedges = [Wedge(3504, first, first + 876, 0.0, 9.0) for first in range(0, 3504, 876)]
    assert sum(wedge.holds(azimuth_deg, np.full(5, 9.0)) for wedge in wedges).tolist() == [1] * 5
