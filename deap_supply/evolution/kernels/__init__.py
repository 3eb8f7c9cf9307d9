"""Compiling kernels with Numba, and the kernels that several models share.

A kernel takes a problem's data as a NamedTuple of arrays, such as `Network`. One that Python calls very often takes
`network[:]` instead, and rebuilds it as `Network(*packed)`: the slice is a plain tuple, whose type Numba recognises
twice as fast.
"""

from deap_supply.evolution.kernels.compiling import NOTICE, Records, inner_kernel, kernel, lean_kernel, search_clock

__all__ = ["NOTICE", "Records", "inner_kernel", "kernel", "lean_kernel", "search_clock"]
