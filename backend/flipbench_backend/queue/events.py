"""Reading the stream of events, for server-sent events."""

import asyncio
import json
import re
from collections.abc import AsyncGenerator, Collection
from typing import Any, NamedTuple

from redis import RedisError
from redis.asyncio import Redis

from flipbench_backend.queue.streams import CLIENT_OPTIONS, EVENTS
from flipbench_backend.settings import Settings

_START = "0-0"
_EVENT_ID = re.compile(r"\d{1,19}-\d{1,19}", re.ASCII)
_BATCH = 500
_IDLE_SECONDS = 1


class Event(NamedTuple):
    """`kind` is `ready`, `status`, `progress`, or `reset` when events were missed and all must be read anew."""

    id: str
    kind: str
    data: dict[str, Any]


async def follow_events(
    settings: Settings,
    last_id: str | None = None,
    run_ids: Collection[int] | None = None,
    experiment_id: int | None = None,
) -> AsyncGenerator[Event | None]:
    """The events after `last_id`, or from now, of the chosen runs and experiment, or of all runs if neither is given.

    It never ends, even while Redis is away. It yields None whenever it has looked and found nothing to pass on, which
    is at least about once a second.
    """
    position = last_id if last_id and _EVENT_ID.fullmatch(last_id) else None
    ready, missed = False, bool(last_id) and position is None
    everything = not run_ids and experiment_id is None
    async with Redis.from_url(settings.effective_redis_url, decode_responses=True, **CLIENT_OPTIONS) as redis:
        while True:
            try:
                if position is None or missed or not await _still_stored(redis, position):
                    missed = missed or position is not None
                    position = await _newest(redis)
                if not ready:
                    ready = True
                    yield Event(position, "ready", {})
                if missed:
                    missed = False
                    yield Event(position, "reset", {})
                reply: Any = await redis.xread({EVENTS: position}, count=_BATCH, block=1000 * _IDLE_SECONDS)
            except (RedisError, OSError):
                missed, reply = True, None
                await asyncio.sleep(_IDLE_SECONDS)
            idle = True
            for entry_id, fields in reply[0][1] if reply else ():
                position = entry_id
                if everything or int(fields["run"]) in (run_ids or ()) or int(fields["experiment"]) == experiment_id:
                    idle = False
                    yield Event(entry_id, fields["kind"], json.loads(fields["data"]))
            if idle:
                yield None


async def _still_stored(redis: Redis, position: str) -> bool:
    """Entries leave from the old end only, so while this one is there, so are all after it."""
    return position == _START or bool(await redis.xrange(EVENTS, position, position))


async def _newest(redis: Redis) -> str:
    newest: Any = await redis.xrevrange(EVENTS, count=1)
    return newest[0][0] if newest else _START
