"""Live news of runs."""

from collections.abc import AsyncIterator
from contextlib import aclosing
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request
from fastapi.sse import EventSourceResponse, ServerSentEvent

from flipbench_backend.api.dependencies import Ids, Server
from flipbench_backend.queue.events import follow_events

RECONNECT_MILLISECONDS = 1000

router = APIRouter(tags=["Events"])


@router.get("/events", response_class=EventSourceResponse)
async def events(
    request: Request,
    server: Server,
    run_id: Ids = None,
    experiment_id: Ids = None,
    last_event_id: Annotated[str | None, Query(description="For a client that cannot set the header.")] = None,
    resume_after: Annotated[str | None, Header(alias="Last-Event-ID")] = None,
) -> AsyncIterator[ServerSentEvent]:
    """`ready`, then `status` and `progress` of the chosen runs, or of all; `reset` if some were lost."""
    news = follow_events(server.settings, resume_after or last_event_id, set(run_id or ()), set(experiment_id or ()))
    async with aclosing(news):
        async for event in news:
            if request.app.state.closing.is_set():
                return
            if event is not None:
                retry = RECONNECT_MILLISECONDS if event.kind == "ready" else None
                yield ServerSentEvent(id=event.id, event=event.kind, data=event.data, retry=retry)
