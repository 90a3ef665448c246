import pytest

from flipbench.errors import InputError
from flipbench_worker import problems
from tests.service.rows import PROBLEM, add_runs


def test_recent_problems_stay_loaded_within_a_bound(database, monkeypatch):
    monkeypatch.setattr(problems, "_MOST_SIZE", 2 * (PROBLEM.variables + PROBLEM.terms))
    for _ in range(3):
        add_runs(database)
    cache = problems.ProblemCache(database)
    first, second, *_ = (cache.get(instance_id) for instance_id in (1, 2, 1, 3))
    assert first.fingerprint == PROBLEM.fingerprint
    assert cache.get(1) is first
    assert cache.get(2) is not second
    with pytest.raises(InputError, match="deleted"):
        cache.get(4)
