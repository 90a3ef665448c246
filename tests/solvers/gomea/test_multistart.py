from types import SimpleNamespace

import numpy as np

from flipbench.solvers.gomea.multistart import MOST_BARREN_GENERATIONS, MultiStart


def schedule(cycles, *, mean=lambda size, age: age, varied=lambda size, age: True, largest=10**6, interleave=2):
    """The size and age of the population in each generation that is run."""
    log = []

    def generation(population):
        population.age += 1
        log.append((population.size, population.age))
        population.scores = np.array([mean(*log[-1])])
        return varied(*log[-1])

    scheme = MultiStart(lambda size: SimpleNamespace(size=size, age=0), generation, 2, largest, interleave)
    for _ in range(cycles):
        scheme.cycle()
    return log


def sizes(log):
    return [size for size, _ in log]


def test_each_population_doubles_and_runs_once_for_every_few_generations_of_the_last():
    assert sizes(schedule(4)) == [2, 2, 4, 2, 2, 4, 8]
    assert sizes(schedule(8, interleave=4)) == [2, 2, 2, 2, 4, 2, 2, 2, 2, 4]


def test_a_larger_population_with_a_higher_mean_ends_all_smaller_ones():
    log = schedule(5, mean=lambda size, age: age + {2: 100, 4: 0, 8: 50}[size] if size < 16 else 0)
    assert sizes(log) == [2, 2, 4, 2, 2, 4, 8, 8, 16]


def test_a_converged_population_makes_way_for_the_next():
    assert sizes(schedule(3, varied=lambda size, age: False)) == [2, 4, 8]


def test_a_population_whose_mean_stops_rising_ends():
    log = schedule(30, mean=lambda size, age: 0)
    assert sizes(log).count(2) == 1 + MOST_BARREN_GENERATIONS


def test_doubling_stops_at_the_limit_and_the_last_size_then_starts_afresh():
    assert set(sizes(schedule(100, largest=7))) == {2, 4}
    assert schedule(5, largest=2, varied=lambda size, age: age < 2) == [(2, 1), (2, 2), (2, 1), (2, 2), (2, 1)]
