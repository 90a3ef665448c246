"""One row of the LPI paper's Table 4: G55 with the one-flip search and RTSC.

The paper's budget counts the iterations of the local search and not those of RTSC, and so do our steps.
"""

from benchmarks.common import gset, solve, table

PAPER = {"best": 10296, "mean": 10292.8, "iterations": 16.5e9, "hours": 0.9}
"""Ten runs on a V100. Iterations and hours are the means up to each run's best."""


def run(quick: bool) -> str:
    budget = 10**6 if quick else 20 * 10**9
    params = {"preset": "paper", "local_search": "one-flip", "crossover": "rtsc"}
    result = solve(gset("G55"), "lpi", params, threads=2, max_steps=budget)
    found, counters = result.trace[-1], result.counters
    rows = [
        ("Ours, one run on two threads", found.value, f"{found.steps / 1e9:.1f}", f"{found.time / 3600:.2f}"),
        ("Paper, mean of ten on a V100", PAPER["mean"], PAPER["iterations"] / 1e9, PAPER["hours"]),
        ("Paper, best of ten", PAPER["best"], "", ""),
    ]
    return f"""G55 with `preset=paper`, `local_search=one-flip` and RTSC, for {result.steps:,} iterations of the \
local search: {counters["population"]:,} individuals on {counters["islands"]} islands, and \
{counters.get("generations", 0)} whole generations in {result.elapsed / 60:.1f} minutes. \
G55's isolated vertices are left out, so Table 1's multiples of n are 0.6% below the paper's.

{table(["", "Cut", "Billion iterations to it", "Hours to it"], rows)}

Our cut differs from the paper's mean by {found.value - PAPER["mean"]:+.1f}."""
