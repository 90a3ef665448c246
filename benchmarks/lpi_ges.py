"""LPI and GES beside MQLib's heuristics and the tabu search of `dwave-samplers`."""

from benchmarks.common import NINE_GRAPHS, best_known, gset, solve, table, verdict
from benchmarks.peers import dwave_tabu
from flipbench.machine import total_memory

MQLIB = dict(zip(NINE_GRAPHS, (11624, 3058, 13346, 7643, 10244, 26719, 5430, 9515, 13712), strict=True))
"""The best of BURER2002, PALUBECKIS2004bMST2 and PARDALOS2008 in about 10 s on one Zen 4 core, one seed."""
_DWAVE_BYTES_AN_ENTRY = 40
"""Its tabu search holds several dense copies of the matrix."""


def run(quick: bool) -> str:
    limit, rows, behind_mqlib, behind_dwave, skipped = 0.2 if quick else 10, [], [], [], []
    for name in NINE_GRAPHS[:2] if quick else NINE_GRAPHS:
        problem = gset(name)
        known = best_known(problem)
        cuts = [solve(problem, solver, time_limit=limit, target=known).best or 0 for solver in ("lpi", "ges")]
        if min(cuts) < MQLIB[name]:
            behind_mqlib.append(name)
        if _DWAVE_BYTES_AN_ENTRY * problem.variables**2 > total_memory():
            skipped.append(name)
            rows.append((name, known, *cuts, MQLIB[name], "out of memory", ""))
            continue
        peer, taken = dwave_tabu(problem, limit, 0)
        if min(cuts) <= peer and min(cuts) < known:
            behind_dwave.append(name)
        rows.append((name, known, *cuts, MQLIB[name], peer, f"{taken:.1f} s"))
    return f"""Best cut in {limit} s with default parameters, one thread and one seed. \
Our runs stop at the best-known cut. `dwave-samplers` ran beside them, and its time includes its set-up. \
MQLib's column is the best of BURER2002, PALUBECKIS2004bMST2 and PARDALOS2008, \
measured earlier at about 10 s on one Zen 4 core.

{table(["Graph", "Best known", "LPI", "GES", "MQLib", "dwave tabu", "Its time"], rows)}

- Both match or beat MQLib on every graph: {_outcome(behind_mqlib)}.
- Both beat `dwave-samplers`' tabu search, or tie it at the best-known cut: {_outcome(behind_dwave + skipped)}."""


def _outcome(misses: list[str]) -> str:
    return verdict(not misses) + (f" ({', '.join(misses)})" if misses else "")
