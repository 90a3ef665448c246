import re
import time
from contextlib import closing

import pytest

from flipbench_backend.queue.broker import queue_name
from flipbench_backend.queue.reaper import Reaper
from flipbench_backend.queue.run_queue import RunQueue
from flipbench_backend.store import lifecycle
from flipbench_backend.store.database import Database, DatabaseUnavailable
from flipbench_backend.store.models import Experiment, Run
from tests.service.rows import add_runs, get, start


def messages(run_queue, device="cpu"):
    """Run ids in the order that workers would take them."""
    stored = run_queue.streams.redis.lrange(queue_name(device), 0, -1)
    return [int(re.search(rb"run-(\d+)", message)[1]) for message in reversed(stored)]


def sweep_twice(reaper):
    for _ in range(2):
        reaper.sweep()
        time.sleep(0.06)


def test_runs_go_to_their_device_in_order_with_equal_threads_together(run_queue, database):
    with database.write() as session:
        session.add(Experiment(name="e"))
    [single] = add_runs(database, threads=8)
    a, b, c, d = (add_runs(database, experiment_id=1, threads=threads)[0] for threads in (1, 2, 1, 2))
    on_gpu = add_runs(database, device="cuda")
    run_queue.submit([single, a, b, c, d, *on_gpu, *add_runs(database, status="cancelled")])
    assert (messages(run_queue), messages(run_queue, "cuda")) == ([single, a, c, b, d], on_gpu)


def test_cancelling_many_runs_takes_their_messages_out(run_queue, database):
    run_ids = add_runs(database, 60)
    run_queue.submit(run_ids)
    run_queue.cancel(run_ids[::2])
    assert messages(run_queue) == run_ids[1::2]


def test_runs_are_stored_and_cancelled_while_redis_is_away(settings, database, tmp_path):
    run_ids = add_runs(database, 30)
    with closing(RunQueue(settings.model_copy(update={"redis_url": f"unix://{tmp_path}/none"}), database)) as run_queue:
        assert not run_queue.reachable()
        run_queue.submit(run_ids)
        run_queue.cancel(run_ids)
        assert run_queue.retry(run_ids) == run_ids
        sweep_twice(Reaper(run_queue))


def test_just_the_runs_without_a_message_are_resent_and_only_once(run_queue, database):
    sent, lost, passed_on = add_runs(database, 3, threads=4)
    run_queue.submit([sent])
    run_queue.broker.send([(passed_on, queue_name("cpu", 4))])
    reaper = Reaper(run_queue)
    sweep_twice(reaper), sweep_twice(reaper)
    assert messages(run_queue) == [sent, lost]


def test_a_lost_message_is_noticed_though_a_stale_one_makes_up_the_count(run_queue, database):
    [lost] = add_runs(database)
    run_queue.broker.send([(999, queue_name("cpu"))])
    sweep_twice(Reaper(run_queue))
    assert messages(run_queue) == [999, lost]


def test_only_a_run_silent_in_both_sql_and_redis_is_requeued(run_queue, settings, database):
    silent, beating, publishing = (start(database, run_id) for run_id in add_runs(database, 3))
    RunQueue(settings, database).streams.publish(publishing, None, {}, [])
    reaper = Reaper(run_queue)
    reaper.sweep()
    time.sleep(0.06)
    with database.write() as session:
        lifecycle.heartbeat(session, beating)
    reaper.sweep()
    statuses = [get(database, Run, attempt.run_id).status for attempt in (silent, beating, publishing)]
    assert (statuses, messages(run_queue)) == (["queued", "running", "running"], [silent.run_id])


def test_silence_during_an_outage_is_not_held_against_a_worker(run_queue, database, tmp_path, monkeypatch):
    attempt = start(database, *add_runs(database))
    reaper = Reaper(run_queue)
    reaper.sweep()
    with monkeypatch.context() as outage, pytest.raises(DatabaseUnavailable):
        outage.setattr(database, "read", Database(f"sqlite:///{tmp_path}/none/a.db").read)
        time.sleep(0.06)
        reaper.sweep()
    reaper.sweep()
    assert get(database, Run, attempt.run_id).status == "running"
