"""Faults in a lab: PostgreSQL, Redis, two API processes and two one-core workers, no two of which share a folder."""

import signal
import sys
from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace

import psutil
import pytest
from redis import Redis

from flipbench_backend.store.database import Database
from flipbench_backend.store.models import Run
from tests.service.backends import shared_postgres, valkey, wait_for
from tests.service.checks import GRAPH, QUICK, check_result, cut, queue, wait_for_attempt, wait_until_saved
from tests.service.processes import PUPPET, Program, Server, Worker, alive

pytestmark = pytest.mark.xdist_group("lab")

AS_ON_MACOS = "import billiard, flipbench_worker.__main__ as m; billiard.set_start_method('spawn'); m.main()"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with ExitStack() as stack:
        settings = {
            "database_url": shared_postgres().new_database(),
            "redis_url": stack.enter_context(valkey()),
            **QUICK,
        }

        def start(kind, *arguments, **options):
            return stack.enter_context(
                kind(tmp_path_factory.mktemp("host"), *arguments, env=PUPPET, **options, **settings)
            )

        def spawning_worker(folder, **options):
            return Program([sys.executable, "-c", AS_ON_MACOS, "--threads", 1], folder, **options)

        workers = [start(Worker, "--threads", 1), start(spawning_worker)]  # before there are tables
        server, second = start(Server, workers=0), start(Server, workers=0)
        server.upload(GRAPH)
        for worker in workers:
            worker.wait_for_log("worker is ready")
        yield SimpleNamespace(server=server, second=second, workers=workers, start=start, **settings)


def worker_of(lab, run):
    return next(worker for worker in lab.workers if run["worker"].endswith(f":{worker.process.pid}"))


def ended_once(lab, run_id):
    """The checked run, after making sure that workers have reported its success exactly once."""
    run = check_result(lab.server, run_id)
    assert wait_for(lambda: "".join(worker.log for worker in lab.workers).count(f"Run {run_id} succeeded")) == 1
    return run


@contextmanager
def both_busy(lab, gate):
    """Two running runs and two queued. After the block they may finish, and each must do so in its first attempt."""
    run_ids = [queue(lab.server, until=gate, seed=seed) for seed in range(4)]
    wait_for(lambda: lab.server.get("/runs", status="running")["total"] == 2, "both workers to start")
    yield
    gate.touch()
    assert [ended_once(lab, run_id)["attempt"] for run_id in run_ids] == 4 * [1]


def test_two_servers_and_two_workers_share_the_work(lab, tmp_path):
    run_ids = [queue(server, until=tmp_path / "end") for server in (lab.server, lab.second)]
    runs = [wait_until_saved(lab.second, run_id) for run_id in run_ids]
    assert {worker_of(lab, run) for run in runs} == set(lab.workers)
    assert any("spawn_main" in " ".join(process.cmdline()) for process in lab.workers[1].family())
    lab.second.post(f"/runs/{run_ids[0]}/cancel")
    check_result(lab.server, run_ids[0], "cancelled")
    (tmp_path / "end").touch()
    assert ended_once(lab, run_ids[1]) == lab.second.get(f"/runs/{run_ids[1]}")
    assert not lab.server.data_dir.exists()


def test_redis_is_flushed_with_runs_queued_and_running(lab, tmp_path):
    with both_busy(lab, tmp_path / "end"), Redis.from_url(lab.redis_url) as redis:
        redis.flushall()


def test_redis_is_killed_with_runs_queued_and_running(lab, tmp_path):
    with both_busy(lab, tmp_path / "end"), Redis.from_url(lab.redis_url) as redis:
        psutil.Process(redis.info()["process_id"]).kill()


def test_results_finished_while_the_database_is_away_are_kept(lab, tmp_path):
    with both_busy(lab, tmp_path / "end"):
        for run in lab.server.get("/runs", status="running")["items"]:
            wait_until_saved(lab.server, run["id"])
        shared_postgres().stop()
        try:
            (tmp_path / "end").touch()
            refusal = lab.server.api.get("/runs")
            assert refusal.status_code == 503 and "database is unavailable" in refusal.json()["detail"]
            for worker in lab.workers:
                worker.wait_for_log("kept in memory")
            with pytest.raises(TimeoutError):  # The outage outlasts the heartbeat timeout.
                wait_for(lambda: lab.server.api.get("/health").is_success, timeout=QUICK["heartbeat_timeout"] + 0.5)
        finally:
            shared_postgres().start()


def test_a_frozen_worker_cannot_spoil_a_run_that_went_to_another(lab, tmp_path):
    run_id = queue(lab.server, until=tmp_path / "end")
    frozen = worker_of(lab, wait_until_saved(lab.server, run_id))
    frozen.signal_family(signal.SIGSTOP)
    try:
        assert worker_of(lab, wait_for_attempt(lab.server, run_id, 2)) is not frozen
        (tmp_path / "end").touch()
        run = ended_once(lab, run_id)
    finally:
        frozen.signal_family(signal.SIGCONT)
    frozen.wait_for_log(f"Run {run_id} was deleted or has moved on")
    assert ended_once(lab, run_id) == run


def test_a_server_killed_between_storing_a_run_and_sending_it(lab):
    with Redis.from_url(lab.redis_url) as redis, closing(Database(lab.database_url)) as database:

        def stored():
            with database.read() as session:
                return session.query(Run.id).filter_by(label="unsent").scalar()

        redis.client_pause(4000, all=False)  # Writes hang, so the server stops just where it would send.
        body = {"instance_id": 1, "solver": "puppet", "max_steps": 3, "label": "unsent"}
        with pytest.raises(Exception, match="timed out"):
            lab.second.api.post("/runs", json=body, timeout=0.5)
        run_id = wait_for(stored)
        lab.second.process.kill()
        redis.client_unpause()
    assert ended_once(lab, run_id)["attempt"] == 1


def test_a_killed_worker_loses_no_solution(lab, tmp_path):
    run_id = queue(lab.server, until=tmp_path / "end")
    before = wait_until_saved(lab.server, run_id)
    victim = worker_of(lab, before)
    saved, family = lab.server.get(f"/runs/{run_id}/solution")["value"], victim.family()
    victim.process.kill()
    [past] = wait_for_attempt(lab.server, run_id, 2)["past_attempts"]
    assert cut(lab.server.get(f"/runs/{run_id}/solution")["solution"]) >= saved
    (tmp_path / "end").touch()
    ended_once(lab, run_id)
    assert cut(lab.server.get(f"/runs/{run_id}/solution", attempt=1)["solution"]) == past["best"] >= saved
    wait_for(lambda: not alive(family), "the pool to end with its worker")
