"""Parameters that many routes take."""

from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request
from pydantic import BeforeValidator, Field

from flipbench_backend.api.schemas.common import LARGEST_ID, Id, Word
from flipbench_backend.api.services.backend import Backend
from flipbench_backend.store.queries import Paging

MOST_ITEMS = 10_000
MOST_IDS = 2_000
"""More would not fit in the 64 kB that the web server allows a request's head."""


async def _backend(request: Request) -> Backend:
    return request.app.state.backend


async def _paging(
    limit: Annotated[int, Query(ge=0, le=MOST_ITEMS)] = 100,
    offset: Annotated[int, Query(ge=0, le=LARGEST_ID)] = 0,
    sort: Annotated[Word, Query(description="A field, with `-` before it for descending.")] = "-id",
    q: Annotated[Word | None, Query(description="Text to look for in names.")] = None,
) -> Paging:
    return Paging(limit, offset, sort, q)


def _split_at_commas(values: Any) -> Any:
    return [part for value in values for part in str(value).split(",") if part] if isinstance(values, list) else values


Server = Annotated[Backend, Depends(_backend)]
Paged = Annotated[Paging, Depends(_paging)]
PathId = Annotated[int, Path(ge=0, lt=2**63)]
IdList = Annotated[list[Id], Field(max_length=MOST_IDS), BeforeValidator(_split_at_commas)]
Ids = Annotated[IdList | None, Query(description="Repeated or comma-separated.")]
Words = Annotated[list[Word] | None, Query(max_length=100)]
