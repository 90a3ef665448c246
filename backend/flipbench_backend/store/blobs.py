"""Bytes of any length in SQL. They are cut into chunks, since both databases refuse a value near 1 GB."""

import io
from collections.abc import Iterator
from typing import IO

from sqlalchemy import delete, exists, insert, select
from sqlalchemy.orm import Session

from flipbench_backend.store.models import Blob, BlobChunk, Instance

CHUNK_BYTES = 8 * 2**20


def put_blob(session: Session, source: bytes | IO[bytes]) -> int:
    """Store bytes, or the rest of an open file, and give the blob's id."""
    file = io.BytesIO(source) if isinstance(source, bytes) else source
    blob = Blob(size=0)
    session.add(blob)
    session.flush()
    size = 0
    while chunk := file.read(CHUNK_BYTES):
        session.execute(insert(BlobChunk).values(blob_id=blob.id, position=size, data=chunk))
        size += len(chunk)
    blob.size = size
    return blob.id


def blob_chunks(session: Session, blob_id: int) -> Iterator[bytes]:
    chunks = BlobChunk.blob_id == blob_id
    for position in session.scalars(select(BlobChunk.position).where(chunks).order_by(BlobChunk.position)).all():
        yield session.scalars(select(BlobChunk.data).where(chunks, BlobChunk.position == position)).one()


def read_blob(session: Session, blob_id: int) -> bytes:
    return b"".join(blob_chunks(session, blob_id))


def delete_unused_blobs(session: Session) -> None:
    """Call this after deleting instances."""
    session.flush()
    uses = (Instance.problem_blob_id, Instance.original_blob_id)
    session.execute(delete(Blob).where(*(~exists().where(use == Blob.id) for use in uses)))
