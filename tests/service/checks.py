"""What tests with real processes share: a small graph, quick heartbeats, and the check of a finished run."""

from itertools import pairwise

from tests.service.backends import wait_for

VERTICES = 400
EDGES = [(vertex, (vertex + step) % VERTICES) for vertex in range(VERTICES) for step in (1, 7)]
GRAPH = f"{VERTICES} {len(EDGES)}\n" + "".join(f"{head + 1} {tail + 1} 1\n" for head, tail in EDGES)

QUICK = {"heartbeat_interval": 0.2, "heartbeat_timeout": 3}


def cut(solution):
    return sum(solution[head] != solution[tail] for head, tail in EDGES)


def queue(server, *, threads=1, seed=0, max_steps=None, time_limit=600, **params):
    """The id of a new run of the puppet on instance 1, which must be GRAPH."""
    params = {name: str(value) if name == "until" else value for name, value in params.items()}
    rules = {"max_steps": max_steps, "time_limit": time_limit}
    return server.post("/runs", instance_id=1, solver="puppet", params=params, threads=threads, seed=seed, **rules)[
        "id"
    ]


def wait_until_saved(server, run_id):
    """The run, once it has saved a solution better than its first."""
    wait_for(lambda: server.api.get(f"/runs/{run_id}/solution").json().get("value"), f"run {run_id} to save")
    return server.get(f"/runs/{run_id}")


def wait_for_attempt(server, run_id, attempt, status="running"):
    def reached():
        run = server.get(f"/runs/{run_id}")
        return (run["attempt"], run["status"]) == (attempt, status) and run

    return wait_for(reached, f"attempt {attempt} of run {run_id} to be {status}")


def check_result(server, run_id, status="succeeded"):
    """The run, once it has ended so, with a solution that has its value and a trace of one attempt that ends there."""
    run = server.wait_for_run(run_id, status)
    trace = server.get(f"/runs/{run_id}/trace")["trace"]
    assert cut(server.get(f"/runs/{run_id}/solution")["solution"]) == run["best"] == trace[-1]["value"]
    for before, after in pairwise(trace):
        assert before["time"] <= after["time"] and before["steps"] < after["steps"] and before["value"] < after["value"]
    return run
