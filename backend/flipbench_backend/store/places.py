"""Where each configuration stands in its experiment, and which colour it has."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flipbench.analysis.style import distinct_styles
from flipbench_backend.store.models import Experiment, Run

_RUNS_RECALLED = 50_000
"""Bounds the search for a label's earlier colour, which every request to queue makes."""


class Place(NamedTuple):
    position: int
    style: int


def present_places(session: Session, *, experiment: Experiment | None) -> dict[str, Place]:
    """The place of each label in an experiment, imported ones included."""
    if experiment is None:
        return {}
    imported = select(Run.label, Run.position, Run.style).where(Run.experiment_id == experiment.id, Run.imported)
    own = {config["label"]: Place(config["position"], config["style"]) for config in experiment.configs}
    return own | {label: Place(position, style) for label, position, style in session.execute(imported.distinct())}


def new_places(session: Session, *, labels: Sequence[str], present: dict[str, Place]) -> dict[str, Place]:
    """Places after those present. A label keeps the style it first had anywhere, unless another here has that."""
    recent = Run.id > select(func.max(Run.id)).scalar_subquery() - _RUNS_RECALLED
    uses = select(Run.label, Run.style).where(recent).group_by(Run.label, Run.style)
    first_styles: dict[str, int] = dict(session.execute(uses.order_by(func.min(Run.id).desc())).all())
    wishes = [*(place.style for place in sorted(present.values())), *map(first_styles.get, labels)]
    styles = distinct_styles(wishes, first_styles.values())[len(present) :]
    start = max((place.position for place in present.values()), default=-1) + 1
    return {label: Place(start + k, styles[k]) for k, label in enumerate(labels)}
