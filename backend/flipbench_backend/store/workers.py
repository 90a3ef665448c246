"""Which workers there are, and so why a run waits."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from flipbench_backend.settings import Settings
from flipbench_backend.store.database import database_time
from flipbench_backend.store.models import Run, Worker

_FORGOTTEN_AFTER = timedelta(days=7)


class WorkerState(NamedTuple):
    worker: Worker
    online: bool
    busy_threads: int
    run_ids: list[int]


def register_worker(session: Session, **fields: Any) -> Worker:
    """Add a worker, in place of the cleanly stopped ones on its host."""
    now = database_time(session)
    host = fields["name"].rpartition(":")[0]
    superseded = Worker.stopped & Worker.name.startswith(f"{host}:", autoescape=True)
    session.execute(delete(Worker).where(superseded | (Worker.last_seen < now - _FORGOTTEN_AFTER)))
    worker = Worker(started_at=now, last_seen=now, **fields)
    session.add(worker)
    session.flush()
    return worker


def mark_seen(session: Session, worker_id: int, *, stopped: bool = False) -> None:
    seen = update(Worker).where(Worker.id == worker_id, ~Worker.stopped)
    session.execute(seen.values(last_seen=database_time(session), stopped=stopped))


def list_workers(session: Session, settings: Settings) -> list[WorkerState]:
    """Workers seen in the last week, those online first."""
    cutoff = database_time(session) - timedelta(seconds=settings.heartbeat_timeout)
    running = session.execute(select(Run.worker_id, Run.id, Run.threads).where(Run.status == "running")).all()
    states = []
    for worker in session.scalars(select(Worker).order_by(Worker.id)):
        own = {run_id: threads for worker_id, run_id, threads in running if worker_id == worker.id}
        online = not worker.stopped and worker.last_seen >= cutoff
        states.append(WorkerState(worker, online, sum(own.values()), sorted(own)))
    return sorted(states, key=lambda state: not state.online)


def waiting_reason(run: Run, workers: Sequence[WorkerState]) -> str | None:
    """Why an unfinished run is not searching, in a sentence for its user."""
    if run.status == "running" and run.compiling:
        return "Compiling the solver's kernels. This happens once on each machine, and is off the clock."
    if run.status != "queued":
        return None
    kind = "GPU" if run.device == "cuda" else "CPU"
    online = [state for state in workers if state.online and state.worker.device == run.device]
    if not online:
        return f"No {kind} worker is online. Start one with: flipbench worker --device {run.device}"
    largest = max(state.worker.threads for state in online)
    if run.threads > largest:
        return f"This run needs {run.threads} threads, and the largest {kind} worker online has {largest}."
    return "Waiting for a free GPU." if run.device == "cuda" else "Waiting for free cores."
