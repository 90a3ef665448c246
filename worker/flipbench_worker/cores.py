"""Sharing a worker's cores among its processes, first come first served."""

import fcntl
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class CoreQueue:
    """A line of (process, threads) in a file. Those at the front whose threads add up to the cores may run.

    Nobody overtakes, so a run with many threads cannot starve. Each process in line locks the byte at its pid; the
    system drops that lock when the process dies, and with it goes its place. Use one CoreQueue a process, because
    closing any descriptor of a file drops all of that process's locks on it.
    """

    def __init__(self, path: Path, cores: int) -> None:
        self._file, self._cores = os.open(path, os.O_RDWR | os.O_CREAT, 0o600), cores

    @contextmanager
    def place(self, threads: int) -> Iterator[None]:
        """Stand in line, until the block ends."""
        with self._line() as line:
            line[:] = [entry for entry in line if entry[0] != os.getpid()] + [[os.getpid(), threads]]
            fcntl.lockf(self._file, fcntl.LOCK_EX, 1, os.getpid())
        try:
            yield
        finally:
            fcntl.lockf(self._file, fcntl.LOCK_UN, 1, os.getpid())

    def is_my_turn(self) -> bool:
        with self._line() as line:
            position = [pid for pid, _ in line].index(os.getpid())
            return sum(threads for _, threads in line[: position + 1]) <= self._cores

    def in_line(self, pid: int) -> bool:
        """Whether another process is running or waiting to."""
        try:
            fcntl.lockf(self._file, fcntl.LOCK_SH | fcntl.LOCK_NB, 1, pid)
        except (BlockingIOError, PermissionError):
            return True
        fcntl.lockf(self._file, fcntl.LOCK_UN, 1, pid)
        return False

    @contextmanager
    def _line(self) -> Iterator[list[list[int]]]:
        fcntl.lockf(self._file, fcntl.LOCK_EX, 1, 0)
        try:
            # Only the first line of text counts, so one write replaces it and a kill cannot leave half.
            text = os.pread(self._file, os.fstat(self._file).st_size, 0).partition(b"\n")[0]
            stored = json.loads(text or b"[]")
            line = [entry for entry in stored if entry[0] == os.getpid() or self.in_line(entry[0])]
            yield line
            if line != stored:
                os.pwrite(self._file, json.dumps(line).encode() + b"\n", 0)
        finally:
            fcntl.lockf(self._file, fcntl.LOCK_UN, 1, 0)
