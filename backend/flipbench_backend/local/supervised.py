"""A child process that is restarted when it dies, and cannot outlive us."""

import logging
import os
import subprocess
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Self

logger = logging.getLogger(__name__)

_STEADY_SECONDS = 10
_LONGEST_PAUSE = 30
_STOP_SECONDS = 30


class Supervised:
    """Beside the child runs a shell that waits for a pipe from us to close, and then ends the child.

    The system closes that pipe even if we get SIGKILL. Both are in sessions of their own, so that Ctrl-C reaches only
    us, and we choose the order in which things stop.
    """

    def __init__(self, title: str, command: Sequence[str], environment: Mapping[str, str] | None = None) -> None:
        self._title, self._command, self._environment = title, command, {**os.environ, **(environment or {})}
        self._stopping = threading.Event()
        self._changing = threading.Lock()
        self._thread = threading.Thread(target=self._keep_alive, name=title, daemon=True)

    def __enter__(self) -> Self:
        self._start()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.ask_to_stop()
        self._thread.join(_STOP_SECONDS)
        self._child.kill()
        self._thread.join()

    def ask_to_stop(self) -> None:
        with self._changing:
            self._stopping.set()
            self._child.terminate()

    def _start(self) -> None:
        self._child = subprocess.Popen(
            self._command, env=self._environment, stdin=subprocess.DEVNULL, start_new_session=True
        )
        watch = ["/bin/sh", "-c", 'read -r _; kill "$0" 2>/dev/null', str(self._child.pid)]
        self._watcher = subprocess.Popen(watch, stdin=subprocess.PIPE, start_new_session=True)

    def _keep_alive(self) -> None:
        pause = 0.0
        while True:
            began = time.monotonic()
            code = self._child.wait()
            with self._watcher:
                self._watcher.kill()
            pause = 0.1 if time.monotonic() - began > _STEADY_SECONDS else min(_LONGEST_PAUSE, 0.1 + 2 * pause)
            if self._stopping.wait(pause):
                return
            logger.warning("%s ended with status %d. Starting it again.", self._title, code)
            with self._changing:
                if self._stopping.is_set():
                    return
                try:
                    self._start()
                except OSError as error:
                    logger.error("%s cannot be started: %s", self._title, error)
