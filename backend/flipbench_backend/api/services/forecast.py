"""When experiments will end, by playing the queue forward on the cores now online."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flipbench_backend.store.models import UNFINISHED, Run
from flipbench_backend.store.workers import WorkerState, waiting_reason


class Job(NamedTuple):
    """Some runs alike."""

    threads: int
    device: str
    seconds: float | None
    """What each has left; None if that is unknown."""
    experiment_id: int | None
    runs: int = 1


class Outlook(NamedTuple):
    seconds_left: float | None = 0.0
    runs_part_done: float = 0.0
    """The shares done of its running runs, added up."""
    waiting: str | None = None


def obstacle(threads: int, device: str, workers: Sequence[WorkerState]) -> str | None:
    """Why no worker now online could ever take such a run."""
    if any(state.online and state.worker.device == device and state.worker.threads >= threads for state in workers):
        return None
    return waiting_reason(Run(status="queued", threads=threads, device=device), workers)


def finish_times(jobs: Iterable[Job], workers: Sequence[WorkerState]) -> dict[int | None, float | None]:
    """Seconds until each experiment's last job ends, if jobs start in this order. None where that cannot be told."""
    online = [state.worker for state in workers if state.online]
    free_at: dict[str, list[float]] = defaultdict(list)
    largest: dict[str, int] = defaultdict(int)
    for worker in online:
        free_at[worker.device] += [0.0] * (worker.threads if worker.device == "cpu" else 1)
        largest[worker.device] = max(largest[worker.device], worker.threads)
    ends: dict[int | None, float] = defaultdict(float)
    for job in jobs:
        cores, needed = free_at[job.device], job.threads if job.device == "cpu" else 1
        end = math.inf
        for _ in range(job.runs if job.threads <= largest[job.device] else 0):
            start = [heapq.heappop(cores) for _ in range(needed)][-1]
            end = math.inf if job.seconds is None else start + job.seconds
            for _ in range(needed):
                heapq.heappush(cores, end)
        ends[job.experiment_id] = max(ends[job.experiment_id], end)
    return {experiment_id: None if math.isinf(end) else end for experiment_id, end in ends.items()}


def outlooks(session: Session, *, workers: Sequence[WorkerState]) -> dict[int | None, Outlook]:
    """For each experiment with runs left to do."""
    alike = (Run.experiment_id, Run.threads, Run.device, Run.time_limit)
    running = session.execute(select(*alike, Run.elapsed).where(Run.status == "running")).all()
    queued = session.execute(
        select(*alike, func.count()).where(Run.status == "queued").group_by(*alike).order_by(func.min(Run.id))
    ).all()
    usual = _usual_durations(session)
    jobs: list[Job] = []
    part_done: dict[int | None, float] = defaultdict(float)
    waiting: dict[int | None, str | None] = {}
    for experiment_id, threads, device, time_limit, elapsed in running:
        whole, done = usual.get(experiment_id) or time_limit, elapsed or 0.0
        jobs.append(Job(threads, device, whole and max(0.0, whole - done), experiment_id))
        part_done[experiment_id] += min(done / whole, 0.99) if whole else 0.0
    for experiment_id, threads, device, time_limit, count in queued:
        jobs.append(Job(threads, device, usual.get(experiment_id) or time_limit, experiment_id, count))
        waiting[experiment_id] = waiting.get(experiment_id) or obstacle(threads, device, workers)
    return {
        experiment_id: Outlook(seconds, part_done[experiment_id], waiting.get(experiment_id))
        for experiment_id, seconds in finish_times(jobs, workers).items()
    }


def _usual_durations(session: Session) -> dict[int | None, float]:
    """For unfinished experiments whose runs may stop before a time limit, how long they have taken so far."""
    unfinished = select(Run.experiment_id).where(Run.status.in_(UNFINISHED))
    stops_early = Run.target.is_not(None) | Run.max_steps.is_not(None)
    means = (
        select(Run.experiment_id, func.avg(Run.elapsed))
        .where(Run.experiment_id.in_(unfinished), Run.status == "succeeded", stops_early)
        .group_by(Run.experiment_id)
    )
    return dict(session.execute(means).all())
