"""Best-known values of published instances, found by fingerprint."""

import csv
import functools
from importlib import resources
from typing import NamedTuple


class KnownValue(NamedTuple):
    name: str
    value: int
    status: str
    """`optimal` (proved), `best-known`, or `reported` (cited at second hand)."""
    source: str


def known_value(fingerprint: str) -> KnownValue | None:
    return _catalogue().get(fingerprint)


@functools.cache
def _catalogue() -> dict[str, KnownValue]:
    lines = resources.files(__package__).joinpath("known_values.tsv").read_text("utf-8").splitlines()
    return {
        row["fingerprint"]: KnownValue(row["name"], int(row["value"]), row["status"], row["source"])
        for row in csv.DictReader(lines, delimiter="\t")
    }
