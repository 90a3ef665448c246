"""A process of the pool: it takes a run's id, waits for cores, claims the run and carries it out."""

import functools
import gc
import logging
import os
import signal
import threading
import time
from contextlib import suppress
from typing import Any

from billiard.process import current_process
from celery import shared_task, signals
from sqlalchemy import select

from flipbench_backend.logs import configure_logging
from flipbench_backend.queue.broker import BROKER_ERRORS, TASK, queue_name
from flipbench_backend.queue.run_queue import RunQueue
from flipbench_backend.settings import Settings
from flipbench_backend.store import lifecycle
from flipbench_backend.store.database import Database, DatabaseUnavailable
from flipbench_backend.store.models import Run
from flipbench_backend.store.workers import mark_seen
from flipbench_worker.cores import CoreQueue
from flipbench_worker.identity import Identity
from flipbench_worker.job import Job
from flipbench_worker.problems import ProblemCache

logger = logging.getLogger(__name__)

_COLLECTING_SHARE = 0.03


class PoolProcess:
    def __init__(self) -> None:
        self._settings, self._worker = Settings(), Identity.inherited()
        self._database = Database(self._settings.effective_database_url, idle_limit=self._settings.heartbeat_timeout)
        self._queue = RunQueue(self._settings, self._database)
        self._cores = CoreQueue(self._worker.cores_file, self._worker.threads)
        self._problems = ProblemCache(self._database)
        self._busy = self._leaving = False
        self._next_collection = 0.0
        threading.Thread(target=self._keep_in_touch, args=(os.getppid(),), name="presence", daemon=True).start()

    def take(self, run_id: int) -> None:
        self._busy = True
        signal.signal(signal.SIGTERM, self._leave)  # Any earlier, and the pool would put its own handler over it.
        try:
            self._take(run_id)
        except DatabaseUnavailable as error:
            logger.warning("%s Run %d stays queued.", error, run_id)
            self._wait_for_database()
        finally:
            self._busy = False
            if self._leaving:
                os._exit(0)

    def _take(self, run_id: int) -> None:
        threads = self._threads_if_queued(run_id)
        if threads is None:
            return
        if threads > self._worker.threads:
            with suppress(*BROKER_ERRORS):
                self._queue.broker.send([(run_id, queue_name(self._worker.device, threads))])
            return
        with self._cores.place(threads):
            if not self._wait_for_turn(run_id):
                return
            with self._database.write() as session:
                run = lifecycle.claim(session, run_id, self._worker.id, self._worker.name)
            if run is not None:
                self._queue.streams.begin(run)
                if not Job(run, self._queue, self._problems, lambda: self._leaving).carry_out():
                    os._exit(0)
                self._collect_garbage()

    def _collect_garbage(self) -> None:
        """A run puts off full collections, and an idle process would set none off, so its garbage would stay."""
        if time.monotonic() >= self._next_collection:
            began = time.thread_time()
            gc.collect()
            self._next_collection = time.monotonic() + (time.thread_time() - began) / _COLLECTING_SHARE

    def _threads_if_queued(self, run_id: int) -> int | None:
        waiting = (Run.id == run_id, Run.status == "queued", Run.device == self._worker.device)
        with self._database.read() as session:
            return session.scalar(select(Run.threads).where(*waiting))

    def _wait_for_turn(self, run_id: int) -> bool:
        """The run stays queued meanwhile, so it may be cancelled, or resent and taken by a worker with room."""
        began = checked = time.monotonic()
        while not self._leaving and not self._cores.is_my_turn():
            time.sleep(min(0.1, 0.002 + (time.monotonic() - began) / 20))
            if time.monotonic() - checked > 0.5:
                checked = time.monotonic()
                if self._threads_if_queued(run_id) is None:
                    return False
        return not self._leaving

    def _wait_for_database(self) -> None:
        """Taking more messages meanwhile would only empty the queue."""
        while not self._leaving:
            time.sleep(1)
            with suppress(DatabaseUnavailable), self._database.write() as session:
                mark_seen(session, self._worker.id)
                break

    def _leave(self, *_: Any) -> None:
        self._leaving = True
        if not self._busy:
            os._exit(0)

    def _keep_in_touch(self, parent: int) -> None:
        """End with the main process. One process of the pool also reports the worker as online."""
        reports = current_process().index == 0
        while os.getppid() == parent:
            if reports:
                with suppress(DatabaseUnavailable), self._database.write() as session:
                    mark_seen(session, self._worker.id)
            time.sleep(self._settings.heartbeat_interval)
        os._exit(1)


@functools.cache
def _this_process() -> PoolProcess:
    return PoolProcess()


@signals.setup_logging.connect
def _use_our_logging(**_: Any) -> None:
    configure_logging()


@signals.worker_process_init.connect
def _start(**_: Any) -> None:
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # The main process decides; Celery has just undone any nohup.
    _this_process()


@shared_task(name=TASK)
def solve(run_id: int) -> None:
    _this_process().take(run_id)
