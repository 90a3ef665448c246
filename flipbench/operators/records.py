"""Record arrays, which let a kernel keep many fields behind one argument."""

from typing import Any, TypeAlias

import numpy as np

Records: TypeAlias = Any
"""An array whose items have named fields, which NumPy's types cannot express."""


def records(count: int, integers: str, reals: str = "") -> Records:
    """Zeroed records with the named int64 and float64 fields. Memory is claimed only as they are used.

    Outside kernels, a field that shares a name with a NumPy attribute, such as `size`, is read as record["size"].
    """
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()]
    return np.zeros(count, np.dtype((np.record, fields), align=True))
