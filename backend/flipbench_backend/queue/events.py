"""Reading the stream of events, for server-sent events."""

import asyncio
import json
import re
from collections.abc import AsyncGenerator, Collection, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from redis import RedisError
from redis.asyncio import Redis

from flipbench_backend.queue.streams import CLIENT_OPTIONS, EVENTS
from flipbench_backend.settings import Settings

_START = "0-0"
_EVENT_ID = re.compile(r"\d{1,19}-\d{1,19}", re.ASCII)
_BATCH = 500
_GATHER_SECONDS = 0.05
_IDLE_SECONDS = 1


class Event(NamedTuple):
    """`kind` is `ready`, `status`, `progress`, or `reset` when events were missed and all must be read anew."""

    id: str
    kind: str
    data: dict[str, Any]


async def follow_events(
    settings: Settings, last_id: str | None = None, run_ids: Collection[int] = (), experiment_ids: Collection[int] = ()
) -> AsyncGenerator[Event | None]:
    """The events after `last_id`, or from now, of the chosen runs and experiments; with none chosen, of all runs.

    It never ends, even while Redis is away. It yields None whenever it has looked and found nothing to pass on, which
    is at least about once a second.
    """
    position = last_id if last_id and _EVENT_ID.fullmatch(last_id) else None
    ready, missed = False, bool(last_id) and position is None
    runs, experiments = set(run_ids), set(experiment_ids)
    with _shared_reader(settings.effective_redis_url) as reader:
        while True:
            events: list[Event] | None = []
            try:
                if position is None or missed:
                    position = await reader.newest()
                if not ready:
                    ready = True
                    yield Event(position, "ready", {})
                if missed:
                    yield Event(position, "reset", {})
                events = await reader.after(position)
                missed = events is None
            except (RedisError, OSError):
                missed = True
                await asyncio.sleep(_IDLE_SECONDS)
            idle = True
            for event in events or ():
                position = event.id
                if (
                    not (runs or experiments)
                    or event.data["run_id"] in runs
                    or event.data["experiment_id"] in experiments
                ):
                    idle = False
                    yield event
            if idle:
                yield None


class _Reader:
    """Followers at one position share one read, so fifty open pages cost Redis and the parser what one does."""

    def __init__(self, url: str) -> None:
        self.followers = 0
        self._redis = Redis.from_url(url, decode_responses=True, max_connections=10_000, **CLIENT_OPTIONS)
        self._reads: dict[str, asyncio.Task[list[Event] | Exception | None]] = {}

    async def newest(self) -> str:
        newest: Any = await self._redis.xrevrange(EVENTS, count=1)
        return newest[0][0] if newest else _START

    async def after(self, position: str) -> list[Event] | None:
        """The next events, waiting a while for some. None if some have been lost."""
        if position not in self._reads:
            self._reads[position] = asyncio.create_task(self._read(position))
        outcome = await asyncio.shield(self._reads[position])
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    async def close(self) -> None:
        for read in self._reads.values():
            read.cancel()
        await self._redis.aclose()

    async def _read(self, position: str) -> list[Event] | Exception | None:
        """An error is returned, because every follower that waited for it may have left."""
        try:
            await asyncio.sleep(_GATHER_SECONDS)
            reply: Any = await self._redis.xread({EVENTS: position}, count=_BATCH, block=1000 * _IDLE_SECONDS)
            # Entries leave from the old end only, so while this one is there, so are all after it.
            if position != _START and not await self._redis.xrange(EVENTS, position, position):
                return None
            entries = reply[0][1] if reply else ()
            return [Event(entry_id, fields["kind"], json.loads(fields["data"])) for entry_id, fields in entries]
        except (RedisError, OSError) as error:
            return error
        finally:
            del self._reads[position]


_readers: dict[tuple[asyncio.AbstractEventLoop, str], _Reader] = {}
_closing: set[asyncio.Task[None]] = set()


@contextmanager
def _shared_reader(url: str) -> Iterator[_Reader]:
    loop = asyncio.get_running_loop()
    if (loop, url) not in _readers:
        _readers[loop, url] = _Reader(url)
    reader = _readers[loop, url]
    reader.followers += 1
    try:
        yield reader
    finally:
        reader.followers -= 1
        if not reader.followers:
            # In a task of its own, since a follower usually leaves by being cancelled.
            task = loop.create_task(_readers.pop((loop, url)).close())
            _closing.add(task)
            task.add_done_callback(_closing.discard)
