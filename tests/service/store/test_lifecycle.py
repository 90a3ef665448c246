from concurrent.futures import ThreadPoolExecutor

import pytest

from flipbench_backend.store import lifecycle
from flipbench_backend.store.database import Database, DatabaseUnavailable
from flipbench_backend.store.encoding import unpack_solution, unpack_trace
from flipbench_backend.store.models import PastAttempt, Run, Solution, Trace
from flipbench_backend.store.results import save_result
from tests.service.rows import PROBLEM, add_runs, get, result_after, start


def in_transaction(database, change, *arguments):
    with database.write() as session:
        return change(session, *arguments)


def past_solution(database, attempt):
    with database.read() as session:
        return unpack_solution(session.get(PastAttempt, attempt).solution)


def test_of_workers_that_race_one_claims_each_run(database):
    run_ids = add_runs(database, 10)
    with ThreadPoolExecutor(4) as pool:
        claims = pool.map(lambda run_id: in_transaction(database, lifecycle.claim, run_id, 1, "w"), sorted(4 * run_ids))
        assert [run.id for run in claims if run] == run_ids


def test_of_reapers_that_race_one_requeues(database):
    attempt = start(database, *add_runs(database))
    with ThreadPoolExecutor(4) as pool:
        requeued = list(pool.map(lambda _: in_transaction(database, lifecycle.requeue_lost, attempt, 3), range(4)))
    assert [(run.attempt, run.lost_attempts) for run in requeued if run] == [(2, 1)]


def test_an_older_attempt_cannot_write(database):
    old = start(database, *add_runs(database))
    in_transaction(database, lifecycle.requeue_lost, old, 3)
    assert in_transaction(database, lifecycle.heartbeat, old) is None
    new = start(database, old.run_id)
    assert in_transaction(database, lifecycle.heartbeat, old) is None
    assert in_transaction(database, lifecycle.heartbeat, new).attempt == 2


@pytest.mark.parametrize("database_url", ["postgres"], indirect=True)
def test_a_worker_frozen_inside_a_transaction_loses_its_lock(database, database_url):
    attempt = start(database, *add_runs(database))
    with pytest.raises(DatabaseUnavailable), Database(database_url, idle_limit=0.5).write() as frozen:
        lifecycle.heartbeat(frozen, attempt)
        in_transaction(database, lifecycle.requeue_lost, attempt, 3)
    assert get(database, Run, attempt.run_id).status == "queued"


def test_the_third_lost_attempt_fails_the_run_but_shutdowns_do_not_count(database):
    [run_id] = add_runs(database)
    for _ in range(3):
        attempt = start(database, run_id)
        with database.write() as session:
            lifecycle.release(session, lifecycle.heartbeat(session, attempt))
    runs = [in_transaction(database, lifecycle.requeue_lost, start(database, run_id), 3) for _ in range(3)]
    assert [run.status for run in runs] == ["queued", "queued", "failed"]
    assert "3 attempts" in runs[-1].error


@pytest.mark.parametrize(("steps", "complete", "kept"), [(2, False, 1), (40, False, 2), (2, True, 2)])
def test_an_earlier_attempt_stands_until_the_next_catches_up_or_completes(database, steps, complete, kept):
    results = {1: result_after(10), 2: result_after(steps)}
    first = start(database, *add_runs(database), results[1])
    in_transaction(database, lifecycle.requeue_lost, first, 3)
    second = start(database, first.run_id)
    with database.write() as session:
        save_result(session, lifecycle.heartbeat(session, second), results[2], complete=complete)
    trace, solution = get(database, Trace, first.run_id), get(database, Solution, first.run_id)
    assert (trace.attempt, unpack_trace(trace.data).points()) == (kept, results[kept].trace)
    assert (
        get(database, Run, first.run_id).best == PROBLEM.evaluate(unpack_solution(solution.data)) == results[kept].best
    )
    assert PROBLEM.evaluate(past_solution(database, first)) == results[1].best


def test_cancelling_ends_the_queued_asks_the_running_and_leaves_the_finished(database):
    run_ids = [*add_runs(database), *add_runs(database, status="running"), *add_runs(database, status="succeeded")]
    in_transaction(database, lifecycle.cancel, run_ids)
    states = [(run.status, run.cancel_requested) for run in (get(database, Run, run_id) for run_id in run_ids)]
    assert states == [("cancelled", True), ("running", True), ("succeeded", False)]


def test_a_cancelled_run_whose_worker_dies_is_not_run_again(database):
    attempt = start(database, *add_runs(database), result_after(5))
    in_transaction(database, lifecycle.cancel, [attempt.run_id])
    run = in_transaction(database, lifecycle.requeue_lost, attempt, 1)
    assert (run.status, run.best) == ("cancelled", result_after(5).best)


def test_retrying_starts_afresh_and_keeps_the_old_solution(database):
    attempt = start(database, *add_runs(database), result_after(5))
    in_transaction(database, lifecycle.requeue_lost, attempt, 1)
    others = [*add_runs(database, status="succeeded"), *add_runs(database, status="failed", imported=True)]
    [run] = in_transaction(database, lifecycle.retry, [attempt.run_id, *others])
    assert (run.status, run.attempt, run.lost_attempts, run.best, run.error) == ("queued", 2, 0, None, None)
    assert get(database, Trace, run.id) is None
    assert PROBLEM.evaluate(past_solution(database, attempt)) == result_after(5).best
