"""The codes in rasters of classes and of stations."""

import numpy as np

from radioshed.arrays import Booleans, Integers

SERVED, NOT_SERVED, NOT_COMPUTED = 1, 0, 255
NO_SERVER = 0


def class_codes(is_so: Booleans, is_computed: Booleans) -> Integers:
    """A raster of yes, no and not computed."""
    return np.where(is_computed, is_so.astype(np.uint8), np.uint8(NOT_COMPUTED))
