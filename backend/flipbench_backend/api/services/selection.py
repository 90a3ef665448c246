"""Which runs a figure, a summary or an export is of."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import or_, select

from flipbench.analysis.records import RunRecord
from flipbench.errors import InputError
from flipbench_backend.api.schemas.common import LARGEST_ID
from flipbench_backend.api.services.backend import Backend
from flipbench_backend.api.services.records import run_records
from flipbench_backend.store.models import Experiment, Instance, Run
from flipbench_backend.store.queries import require, require_all


class Selection(NamedTuple):
    runs: list[RunRecord]
    title: str
    notes: str = ""


def of_experiment(backend: Backend, *, experiment_id: int) -> Selection:
    with backend.database.read() as session:
        experiment = require(session, Experiment, experiment_id)
        chosen = Run.experiment_id == experiment_id
        runs = run_records(backend, session, chosen=chosen, instance_order=experiment.instance_ids)
    return Selection(runs, experiment.name, experiment.notes)


def of_any(
    backend: Backend, *, run_ids: Sequence[int], experiment_ids: Sequence[int], instance_id: str | None
) -> Selection:
    """These runs and those of these experiments, or failing both, all runs on the instance."""
    with backend.database.read() as session:
        if run_ids or experiment_ids:
            experiments = require_all(session, Experiment, experiment_ids)
            require_all(session, Run, set(run_ids) - set(session.scalars(select(Run.id).where(Run.id.in_(run_ids)))))
            chosen = or_(Run.id.in_(run_ids), Run.experiment_id.in_(experiment_ids))
            title = "Comparison" if run_ids else ", ".join(experiment.name for experiment in experiments)
        elif instance_id and instance_id.isdecimal() and len(instance_id) <= len(str(LARGEST_ID)):
            instance = require(session, Instance, int(instance_id))
            chosen, title = Run.instance_id == instance.id, instance.name
        else:
            raise InputError("Choose the runs to compare with run_id, experiment_id or instance_id.")
        return Selection(run_records(backend, session, chosen=chosen), title)
