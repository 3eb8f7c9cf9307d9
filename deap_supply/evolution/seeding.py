"""One seed for a whole run."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the two global generators that DEAP draws from, and afterwards put back the caller's states."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(random.getrandbits(32))
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


def kernel_seed() -> int:
    """A seed for a compiled kernel's own generator, drawn from `random` so that `random.seed` fixes kernels too."""
    return random.getrandbits(32)
