"""How much sooner Fusion reaches what `dwave-samplers` has after ten seconds."""

import statistics
from collections.abc import Callable

from benchmarks.common import NINE_GRAPHS, gset, published, seconds, solve, table, time_to, verdict
from benchmarks.peers import dwave_annealing, dwave_tabu
from flipbench.formats import read
from flipbench.problems.base import Number, Problem
from flipbench.problems.generators import complete_graph

Peer = Callable[[Problem, float, int], tuple[Number, float]]


def run(quick: bool) -> str:
    limit, seeds = (0.2, range(1)) if quick else (10.0, range(5))
    others = {
        "bqp1000-1": read(published("formats/orlib-bqp/bqp1000.gz"), index=1),
        "torusg3-8": read(published("formats/rudy/torusg3-8.dat")),
        "complete, 2000 vertices, ±1": complete_graph(200 if quick else 2000),
    }
    races = [(name, gset(name), "annealing", dwave_annealing) for name in NINE_GRAPHS[: 2 if quick else None]]
    graphs = len(races)
    for name, problem in others.items():
        races += [(name, problem, "annealing", dwave_annealing), (name, problem, "tabu search", dwave_tabu)]

    rows, ratios = [], []
    for name, problem, title, peer in races:
        value, theirs, ours = _race(problem, peer, limit, seeds)
        ratios.append(theirs / ours)
        rows.append((name, title, value, seconds(theirs), seconds(ours), f"{ratios[-1]:,.0f}"))
    mean = statistics.geometric_mean(ratios[:graphs]) if min(ratios[:graphs]) else 0.0
    return f"""One thread, medians of {len(seeds)} seeds. The peer's annealing is one read on its default schedule, with
as many sweeps as fit {limit:g} s; its tabu search has that timeout. Fusion then runs with its defaults until it has the
peer's median value. The peer reports only its final value, so on easy instances it could have done with less time.

{table(("Instance", "Peer", "Peer's value", "Peer's time", "Fusion's time", "Times sooner"), rows)}

- Geometric mean over the {graphs} Gset graphs: **{mean:,.0f} times sooner**. Target 20: {verdict(mean >= 20)}.
- Never later than the peer: {verdict(min(ratios) >= 1)}."""


def _race(problem: Problem, peer: Peer, limit: float, seeds: range) -> tuple[Number, float, float]:
    values, times = zip(*(peer(problem, limit, seed) for seed in seeds), strict=True)
    value = statistics.median(values)
    runs = [solve(problem, "fusion", seed=seed, target=value, time_limit=2 * limit) for seed in seeds]
    return value, statistics.median(times), statistics.median(time_to(result, value) for result in runs)
