"""What each part of Fusion is worth."""

from benchmarks.common import best_known, gset, median_best, solve, table

SWITCHES = ("reduction", "local_temperatures", "resampling", "recombination", "contraction", "reheating")
GRAPHS = ("G63", "G70", "G81", "sg3dl141000")


def run(quick: bool) -> str:
    limit, seeds = (0.05, range(1)) if quick else (1.0, range(5))
    variants = {
        "Defaults": {},
        **{f"`{switch}=false`": {switch: False} for switch in SWITCHES},
        "All off: plain annealing": dict.fromkeys(SWITCHES, False),
    }
    problems, rows = [gset(name) for name in GRAPHS], []
    for title, params in variants.items():
        gaps = []
        for problem in problems:
            known = best_known(problem)
            runs = [solve(problem, "fusion", params, seed=seed, target=known, time_limit=limit) for seed in seeds]
            gaps.append(known - median_best(runs))
        rows.append((title, *gaps))
    return f"""How far the cut is below the best known after {limit:g} s on one thread, median of {len(seeds)} seeds.

{table(("Parameters", *GRAPHS), rows)}"""
