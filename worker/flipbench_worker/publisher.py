"""The thread that streams a run's progress to Redis."""

import math
import threading
import time

from flipbench_backend.queue.streams import Streams
from flipbench_backend.store.lifecycle import Attempt
from flipbench_worker.solving import Solving

TICK = 0.1
_BETWEEN_KERNELS = 0.5
"""Compilations this close together are reported as one."""


class Publisher(threading.Thread):
    """It never touches SQL, so a slow database delays no curve, and a slow Redis no heartbeat."""

    def __init__(
        self, streams: Streams, attempt: Attempt, experiment_id: int | None, solving: Solving, quiet: float
    ) -> None:
        """With no improvement to report, it still reports every `quiet` seconds."""
        super().__init__(name="publisher", daemon=True)
        self.compiling = False
        self.nudged = threading.Event()
        """Set when the API has cancelled or deleted the run."""
        self._streams, self._attempt, self._experiment_id = streams, attempt, experiment_id
        self._solving, self._quiet = solving, quiet
        self._closing = threading.Event()
        self._seen = 0
        self._published_at = self._compiled_at = -math.inf

    def run(self) -> None:
        while not self._closing.wait(TICK):
            self._publish()
            if self._streams.take_nudge(self._attempt.run_id):
                self.nudged.set()

    def close(self, *, flush: bool) -> None:
        self._closing.set()
        self.join()
        if flush:
            self._publish()
        self._streams.retire(self._attempt)

    def _publish(self) -> None:
        progress, now = self._solving.progress(self._seen), time.monotonic()
        if progress.compiling:
            self._compiled_at = now
        was_compiling, self.compiling = self.compiling, now - self._compiled_at < _BETWEEN_KERNELS
        if progress.points or self.compiling != was_compiling or now - self._published_at >= self._quiet:
            state = {"elapsed": progress.elapsed, "steps": progress.steps, "compiling": self.compiling}
            self._streams.publish(self._attempt, self._experiment_id, state, progress.points)
            self._seen, self._published_at = self._seen + len(progress.points), now
