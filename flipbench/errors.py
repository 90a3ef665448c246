"""The errors that reach users."""

from pydantic import ValidationError


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and is fit to show as it is."""


class SolverError(RuntimeError):
    """A run failed, so its result must not be used."""


def explain(error: ValidationError) -> str:
    """One line that names each rejected field and why."""
    faults = []
    for fault in error.errors():
        field = ".".join(map(str, fault["loc"]))
        reason = fault["msg"].removeprefix("Value error, ")
        faults.append(f"{field}: {reason}" if field else reason)
    return "; ".join(faults)
