"""`flipbench serve` on one machine."""

import signal
import socket
import sqlite3
import stat
import sys
from contextlib import closing

import psutil
import pytest

from flipbench_backend.settings import Settings
from flipbench_backend.store.database import Database
from flipbench_backend.store.schema import migrate
from tests.service.backends import wait_for
from tests.service.checks import GRAPH, QUICK, check_result, queue, wait_for_attempt, wait_until_saved
from tests.service.processes import FLIPBENCH, PUPPET, Program, Server, alive

pytestmark = pytest.mark.xdist_group("serve")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its folder has a path that is too long and too odd for a socket."""
    with Server(tmp_path_factory.mktemp("serve") / ("my data?#% " + 90 * "x"), env=PUPPET, **QUICK) as server:
        server.upload(GRAPH)
        yield server


def refusal(folder, *arguments):
    with Program([*FLIPBENCH, *arguments], folder) as program:
        assert program.process.wait(120) == 2, program.log
        assert program.log.count("\n") == 1
        return program.log


def child(server, word):
    return next(process for process in psutil.Process(server.process.pid).children() if word in str(process.cmdline()))


def test_a_second_server_on_the_folder_refuses(server, tmp_path):
    assert "already using" in refusal(tmp_path, "serve", "--port", 0, "--data-dir", server.data_dir)
    check_result(server, queue(server, max_steps=3))


def test_a_port_in_use_gets_a_plain_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is already in use" in refusal(tmp_path, "serve", "--port", port)


def test_a_worker_with_no_server_says_what_it_needs(tmp_path):
    assert "FLIPBENCH_DATABASE_URL" in refusal(tmp_path, "worker")


def test_a_folder_from_a_newer_release_is_refused_untouched(tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    with closing(Database(Settings(data_dir=folder).effective_database_url)) as database:
        migrate(database)
    with closing(sqlite3.connect(folder / "flipbench.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert "newer Flipbench" in refusal(tmp_path, "serve", "--port", 0, "--data-dir", folder)
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_valkey_and_the_data_are_closed_to_other_users(server):
    address = Settings(data_dir=server.data_dir).valkey_socket
    assert [stat.S_IMODE(path.stat().st_mode) for path in (address, address.parent, server.data_dir)] == [
        0o600,
        0o700,
        0o700,
    ]
    assert child(server, "valkey").net_connections("inet") == []


@pytest.mark.parametrize(("victim", "attempt"), [("valkey", 1), ("flipbench_worker", 2)])
def test_a_dead_valkey_or_worker_is_restarted(server, tmp_path, victim, attempt):
    run_id = queue(server, until=tmp_path / "end")
    wait_until_saved(server, run_id)
    child(server, victim).kill()
    next_id = queue(server, max_steps=3)
    wait_for_attempt(server, run_id, attempt)
    (tmp_path / "end").touch()
    check_result(server, next_id)
    assert check_result(server, run_id)["attempt"] == attempt


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can set another process's limits")
def test_a_result_finished_while_the_disk_is_full_is_kept(server, tmp_path):
    def limit_files_to(size):
        for process in server.family():
            process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))

    run_id = queue(server, until=tmp_path / "end")
    wait_until_saved(server, run_id)
    wal = server.data_dir / "flipbench.db-wal"
    limit_files_to(min(16_384, wal.stat().st_size))
    try:
        server.wait_for_log(f"Run {run_id} is kept in memory")
        (tmp_path / "end").touch()
        answer = server.api.post("/runs", json={"instance_id": 1, "solver": "puppet"})
        assert answer.status_code == 503 and "disk is not full" in answer.json()["detail"]
        with pytest.raises(TimeoutError):  # The disk stays full for longer than the heartbeat timeout.
            server.wait_for_run(run_id, timeout=QUICK["heartbeat_timeout"] + 0.5)
    finally:
        limit_files_to(psutil.RLIM_INFINITY)
    assert check_result(server, run_id)["attempt"] == 1


def test_however_it_is_ended_nothing_is_left_behind_and_a_restart_carries_on(tmp_path):
    def ended_by(number, attempt):
        with Server(tmp_path, env=PUPPET, **QUICK) as server:
            if attempt == 1:
                server.upload(GRAPH)
                check_result(server, queue(server, max_steps=3))
                queue(server, until=tmp_path / "end")
            wait_for_attempt(server, 2, attempt), wait_until_saved(server, 2)
            family = server.family()
            with server.api.stream("GET", "/events"):
                server.process.send_signal(number)
                status = server.process.wait(120)
            if number == signal.SIGKILL:
                wait_for(lambda: not alive(family), "the orphans to end")
            assert len(family) >= 4 and not alive(family) and "Traceback" not in server.log
            return status

    assert (ended_by(signal.SIGINT, 1), ended_by(signal.SIGKILL, 2)) == (0, -signal.SIGKILL)
    (tmp_path / "end").touch()
    with Server(tmp_path, workers=2, env=PUPPET, **QUICK) as server:
        check_result(server, 1)
        past = check_result(server, 2)["past_attempts"]
        assert [attempt["reason"] for attempt in past] == 2 * ["Its worker was shut down."] and past[0]["best"] > 0
        family = server.family()
        server.process.terminate()
        assert server.process.wait(120) == 0 and not alive(family)
