import io
from contextlib import closing

import numpy as np
import pytest
from sqlalchemy import delete, func, select

from flipbench.errors import InputError
from flipbench_backend.store import blobs
from flipbench_backend.store.columns import numeric
from flipbench_backend.store.database import Database, DatabaseUnavailable
from flipbench_backend.store.encoding import TraceArrays, pack_solution, pack_trace, unpack_solution, unpack_trace
from flipbench_backend.store.models import BlobChunk, Instance, Run
from tests.service.rows import add_runs, get

ASCENDING = [-(2**63), -3, -0.0, 1e-300, 0.1 + 0.2, 9, 10.0, 2**53 + 1, 2**63 - 1, 1e300]


def test_numbers_keep_their_type_and_every_digit_and_sort_by_size(database):
    for value in reversed(ASCENDING):
        add_runs(database, best=value, counters={"count": value})
    with database.read() as session:
        runs = session.scalars(select(Run).order_by(numeric(Run.best))).all()
    assert repr([run.best for run in runs]) == repr([run.counters["count"] for run in runs]) == repr(ASCENDING)


def test_text_that_a_database_would_refuse_is_stored(database):
    [run_id] = add_runs(database, label="a\0b\ud800é")
    assert get(database, Run, run_id).label == "a?b?é"


def test_a_blob_of_many_chunks_comes_back_whole(database, monkeypatch):
    monkeypatch.setattr(blobs, "CHUNK_BYTES", 100)
    data = np.random.default_rng(0).bytes(1234)
    with database.write() as session:
        assert blobs.read_blob(session, blobs.put_blob(session, io.BytesIO(data))) == data


def test_only_unused_blobs_are_deleted(database):
    add_runs(database), add_runs(database)
    with database.write() as session:
        session.execute(delete(Instance).where(Instance.id == 1))
        blobs.delete_unused_blobs(session)
        assert session.scalars(select(BlobChunk.blob_id)).all() == [2]


def test_a_read_sees_one_moment(database):
    with database.read() as session:
        before = session.scalar(select(func.count(Run.id)))
        add_runs(database)
        assert session.scalar(select(func.count(Run.id))) == before == 0


def test_a_file_that_is_no_database_gives_a_plain_error(tmp_path):
    (tmp_path / "a.db").write_text("Not a database. " * 100)
    with (
        closing(Database(f"sqlite:///{tmp_path}/a.db")) as database,
        pytest.raises(DatabaseUnavailable, match="not a database"),
        database.read() as session,
    ):
        session.get(Run, 1)


@pytest.mark.parametrize(
    "points", [[], [(0.5, 1, -(2**63)), (0.75, 2**62, 2**63 - 1)], [(0.0, 0, 1.0), (1e-9, 1, 0.1)]]
)
def test_a_trace_survives_packing(points):
    assert repr(unpack_trace(pack_trace(TraceArrays.from_points(points))).points()) == repr(points)


@pytest.mark.parametrize("length", [1, 8, 13])
def test_a_solution_survives_packing(length):
    solution = np.random.default_rng(length).integers(2, size=length, dtype=np.int8)
    assert unpack_solution(pack_solution(solution)).tolist() == solution.tolist()


def test_format_1_stays_readable():
    trace = bytes.fromhex("0169000000000000 000000000000e03f 0200000000000000 fdffffffffffffff")
    assert unpack_trace(trace).points() == [(0.5, 2, -3)]
    assert unpack_solution(bytes.fromhex("01 0300000000000000 a0")).tolist() == [1, 0, 1]


@pytest.mark.parametrize("unpack", [unpack_trace, unpack_solution])
def test_a_newer_format_is_refused(unpack):
    with pytest.raises(InputError, match="newer Flipbench"):
        unpack(b"\x02" + bytes(31))
