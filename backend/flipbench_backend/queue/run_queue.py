"""What the API does to runs. SQL changes first; if Redis is away, the reaper and the heartbeats make up for it."""

import logging
import threading
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from typing import Any

from sqlalchemy import select

from flipbench_backend.queue.broker import BROKER_ERRORS, Broker, queue_name
from flipbench_backend.queue.streams import Streams
from flipbench_backend.settings import Settings
from flipbench_backend.store import lifecycle
from flipbench_backend.store.database import Database, DatabaseUnavailable
from flipbench_backend.store.models import Run

logger = logging.getLogger(__name__)

_FEW = 20
"""Workers discard this many stale messages sooner than the queue could be searched for them."""


class RunQueue:
    def __init__(self, settings: Settings, database: Database) -> None:
        self.settings, self.database = settings, database
        self.streams = Streams(settings)
        self.broker = Broker(settings, self.streams.redis)
        self.sending = threading.RLock()
        """Held while messages go out, so that the reaper does not take them for lost."""

    def submit(self, run_ids: Iterable[int]) -> None:
        """Send stored runs to the workers."""
        queued = select(Run).where(Run.status == "queued").order_by(Run.id)
        with suppress(DatabaseUnavailable), self.sending:
            with self.database.read() as session:
                batches = lifecycle.batches(run_ids)
                runs = [run for batch in batches for run in session.scalars(queued.where(Run.id.in_(batch)))]
            self.dispatch(runs)

    def dispatch(self, runs: Sequence[Run]) -> None:
        """Announce runs whose status has changed, and send those that are now queued."""
        self.streams.announce(runs)
        self.send([run for run in runs if run.status == "queued"])

    def send(self, runs: Sequence[Any]) -> None:
        """Within an experiment, runs of equal threads go together: mixed, they would leave cores idle."""
        if not runs:
            return
        first_ids = {run.experiment_id: run.id for run in reversed(runs) if run.experiment_id is not None}
        ordered = sorted(runs, key=lambda run: (first_ids.get(run.experiment_id, run.id), run.threads, run.id))
        try:
            with self.sending:
                self.broker.send((run.id, queue_name(run.device)) for run in ordered)
        except BROKER_ERRORS as error:
            logger.warning("Redis is away (%s). Queued runs will be sent when it is back.", error)

    def cancel(self, run_ids: Iterable[int]) -> None:
        with self.database.write() as session:
            runs = lifecycle.cancel(session, run_ids)
        ended = [run for run in runs if run.status == "cancelled"]
        self.streams.nudge(run.id for run in runs if run.status == "running")
        self._withdraw([run.id for run in ended])
        self.streams.announce(ended)

    def retry(self, run_ids: Iterable[int]) -> list[int]:
        """Queue those of these runs again that failed or were cancelled, and give their ids."""
        with self.database.write() as session:
            runs = lifecycle.retry(session, run_ids)
        self.dispatch(runs)
        return [run.id for run in runs]

    def forget(self, run_ids: Collection[int]) -> None:
        """Stop all work on runs that have been deleted."""
        self._withdraw(run_ids)
        self.streams.nudge(run_ids)

    def reachable(self) -> bool:
        with suppress(*BROKER_ERRORS):
            return bool(self.streams.redis.ping())
        return False

    def close(self) -> None:
        self.streams.redis.close()

    def _withdraw(self, run_ids: Collection[int]) -> None:
        if len(run_ids) > _FEW:
            with suppress(*BROKER_ERRORS):
                self.broker.withdraw(run_ids)
