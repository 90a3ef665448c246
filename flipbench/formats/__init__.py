"""Reading instance and solution files, behind one layer that unpacks archives and decodes text."""

from flipbench.formats.errors import Choice, ChoiceNeeded, LimitError
from flipbench.formats.files import read, read_all, read_one
from flipbench.formats.options import FORMATS, Limits, ReadOptions
from flipbench.formats.reading import Contents, Failure, Reading

__all__ = [
    "FORMATS",
    "Choice",
    "ChoiceNeeded",
    "Contents",
    "Failure",
    "LimitError",
    "Limits",
    "ReadOptions",
    "Reading",
    "read",
    "read_all",
    "read_one",
]
