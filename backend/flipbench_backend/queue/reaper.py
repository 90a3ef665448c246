"""Repairs after faults: requeues runs whose worker went silent, and resends queued runs that the broker lost."""

import logging
import threading
import time
from collections import Counter
from contextlib import suppress
from datetime import datetime

from sqlalchemy import func, select

from flipbench_backend.queue.broker import BROKER_ERRORS, queue_name
from flipbench_backend.queue.run_queue import RunQueue
from flipbench_backend.store import lifecycle
from flipbench_backend.store.database import DatabaseUnavailable
from flipbench_backend.store.lifecycle import Attempt
from flipbench_backend.store.models import Run

logger = logging.getLogger(__name__)

_QUEUED = Run.status == "queued"


class Reaper:
    """Every API process runs one. They need no agreement, as a requeue is conditional and a second message is idle.

    Silence is timed by this process while it can see the database. So clocks need not agree, and neither an outage
    nor a laptop's sleep is taken for the death of every worker.
    """

    def __init__(self, run_queue: RunQueue) -> None:
        self._queue, self._database, self._settings = run_queue, run_queue.database, run_queue.settings
        self._first_seen: dict[tuple[Attempt, datetime | None], float] = {}
        self._missing: set[int] = set()
        self._audited = 0.0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_sweeping, name="reaper", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(5)

    def sweep(self) -> None:
        try:
            self._requeue_silent()
            with suppress(*BROKER_ERRORS), self._queue.sending:
                self._resend_lost()
        except DatabaseUnavailable:
            self._first_seen.clear()
            raise

    def _keep_sweeping(self) -> None:
        complaint = None
        while not self._stopping.is_set():
            try:
                self.sweep()
                complaint = None
            except Exception as error:  # Nothing else would notice a dead worker, so this thread must not end.
                if str(error) != complaint:
                    logger.warning("%s", error, exc_info=not isinstance(error, DatabaseUnavailable))
                complaint = str(error)
            self._stopping.wait(min(1.0, self._settings.heartbeat_interval))

    def _requeue_silent(self) -> None:
        now = time.monotonic()
        with self._database.read() as session:
            rows = session.execute(select(Run.id, Run.attempt, Run.heartbeat_at).where(Run.status == "running"))
            beats = [(Attempt(run_id, number), heartbeat) for run_id, number, heartbeat in rows]
        self._first_seen = {beat: self._first_seen.get(beat, time.monotonic()) for beat in beats}
        for (attempt, _), since in self._first_seen.items():
            # A worker that still speaks to Redis is only shut out of the database, and may hold a finished result.
            if now - since > self._settings.heartbeat_timeout and not self._queue.streams.is_alive(attempt):
                with self._database.write() as session:
                    run = lifecycle.requeue_lost(session, attempt, self._settings.max_attempts)
                if run is not None:
                    logger.warning("Run %d lost its worker in attempt %d, and is now %s.", *attempt, run.status)
                    self._queue.dispatch([run])

    def _resend_lost(self) -> None:
        """Resend runs that had no message in two sweeps running; in just one, a worker may have been about to claim."""
        with self._database.read() as session:
            sizes = session.execute(
                select(Run.device, Run.threads, func.count()).where(_QUEUED).group_by(Run.device, Run.threads)
            )
            counts = Counter({(device, threads): count for device, threads, count in sizes})
        queues = {name for device, threads in counts for name in (queue_name(device), queue_name(device, threads))}
        # Reading a long queue is costly. While its length adds up, that is done only now and then.
        audit_due = time.monotonic() - self._audited > self._settings.heartbeat_timeout
        if not (self._missing or audit_due or self._queue.broker.length(queues) < counts.total()):
            return
        self._audited = time.monotonic()
        sent = self._queue.broker.waiting(queues)
        with self._database.read() as session:
            queued = select(Run.id, Run.experiment_id, Run.device, Run.threads).where(_QUEUED).order_by(Run.id)
            missing = [run for run in session.execute(queued) if run.id not in sent]
        self._queue.send([run for run in missing if run.id in self._missing])
        self._missing = {run.id for run in missing} - self._missing
