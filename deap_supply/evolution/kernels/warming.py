"""Numba's own set-up, which it would otherwise do at the first call of a kernel, on the search's clock."""

from functools import cache

import numba
import numpy as np
from numba.core import entrypoints


@cache
def warm_up() -> None:
    numba.typeof(np.empty(0))  # imports numpy.ma
    entrypoints.init_all()  # reads the list of all installed packages
