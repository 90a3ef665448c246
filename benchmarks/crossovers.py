"""The five crossovers against Tables 2, 3 and 8 of Chicano, Ochoa, Whitley and Tinós."""

import statistics
from collections.abc import Mapping, Sequence

import numpy as np

from benchmarks.common import solve, table, verdict
from flipbench.operators.crossover.pair import Recombiner
from flipbench.operators.crossover.workspace import new_workspace
from flipbench.operators.objective import objective_of
from flipbench.problems.base import Array
from flipbench.problems.nk import nkq

VARIABLES = 10_000
TOLERANCE = 0.03
OPERATORS = [("px", 0), ("apx", 0), *(("dpx", beta) for beta in range(6))]
HEADER = ["K", "h", "PX", "APX", *(f"DPX {beta}" for beta in range(6))]

# By K and by h in per cent, with a column for each operator.
TABLE_2 = {
    (2, 1): (4.92, 4.93, 4.92, 5.04, 5.04, 5.04, 5.04, 5.04),
    (2, 2): (9.89, 9.99, 9.95, 10.38, 10.39, 10.39, 10.39, 10.39),
    (2, 4): (19.28, 19.96, 19.70, 21.21, 21.23, 21.23, 21.23, 21.23),
    (2, 8): (35.04, 39.19, 38.15, 42.80, 42.92, 42.92, 42.92, 42.92),
    (3, 1): (5.57, 5.62, 5.60, 5.84, 5.84, 5.84, 5.84, 5.84),
    (3, 2): (10.93, 11.33, 11.18, 12.02, 12.03, 12.03, 12.03, 12.03),
    (3, 4): (20.10, 22.50, 21.95, 24.50, 24.57, 24.57, 24.57, 24.57),
    (3, 8): (30.80, 40.40, 43.67, 49.37, 49.66, 49.66, 49.66, 49.66),
    (4, 1): (6.02, 6.18, 6.12, 6.51, 6.52, 6.52, 6.52, 6.52),
    (4, 2): (11.47, 12.48, 12.20, 13.46, 13.48, 13.48, 13.48, 13.48),
    (4, 4): (18.98, 23.81, 24.25, 27.38, 27.50, 27.50, 27.50, 27.50),
    (4, 8): (17.30, 21.78, 41.39, 46.48, 49.29, 50.46, 51.32, 52.04),
    (5, 1): (6.38, 6.72, 6.61, 7.18, 7.18, 7.18, 7.18, 7.18),
    (5, 2): (11.46, 13.40, 13.17, 14.77, 14.81, 14.81, 14.81, 14.81),
    (5, 4): (15.06, 20.38, 26.44, 29.58, 30.06, 30.14, 30.16, 30.17),
    (5, 8): (8.07, 9.56, 31.18, 34.54, 39.26, 41.02, 41.98, 42.67),
}
TABLE_3 = {
    (2, 1): (97.1, 97.3, 97.2, 100.0, 100.0, 100.0, 100.0, 100.0),
    (2, 2): (188.1, 190.3, 189.3, 199.9, 200.0, 200.0, 200.0, 200.0),
    (2, 4): (352.9, 368.1, 362.0, 399.5, 400.0, 400.0, 400.0, 400.0),
    (2, 8): (613.5, 703.3, 679.7, 796.8, 800.0, 800.0, 800.0, 800.0),
    (3, 1): (94.1, 95.2, 94.7, 100.0, 100.0, 100.0, 100.0, 100.0),
    (3, 2): (176.5, 184.3, 181.2, 199.8, 200.0, 200.0, 200.0, 200.0),
    (3, 4): (306.6, 352.3, 341.2, 398.4, 400.0, 400.0, 400.0, 400.0),
    (3, 8): (437.3, 602.5, 663.0, 793.2, 799.9, 800.0, 800.0, 800.0),
    (4, 1): (90.2, 93.0, 91.9, 99.9, 100.0, 100.0, 100.0, 100.0),
    (4, 2): (161.2, 179.0, 173.7, 199.5, 200.0, 200.0, 200.0, 200.0),
    (4, 4): (247.0, 324.7, 332.8, 397.4, 400.0, 400.0, 400.0, 400.0),
    (4, 8): (238.2, 305.8, 580.8, 674.0, 713.9, 729.6, 740.9, 750.4),
    (5, 1): (85.4, 91.1, 89.1, 99.9, 100.0, 100.0, 100.0, 100.0),
    (5, 2): (142.0, 172.4, 168.5, 199.2, 200.0, 200.0, 200.0, 200.0),
    (5, 4): (175.4, 246.1, 332.2, 390.6, 398.2, 399.4, 399.8, 399.9),
    (5, 8): (113.2, 132.7, 420.5, 470.8, 530.8, 552.6, 564.4, 572.8),
}
TABLE_8 = {
    2: {"dpx": 0.9997, "apx": 0.9995, "px": 0.9990, "nx": 0.9786, "ux": 0.9790},
    5: {"dpx": 0.9972, "apx": 0.9947, "px": 0.9949, "nx": 0.9934, "ux": 0.9935},
}


def run(quick: bool) -> str:
    instances, pairs = (1, 10) if quick else (10, 50)
    means = {cell: measure(*cell, instances, pairs) for cell in ([(3, 4)] if quick else TABLE_2)}
    return "\n\n".join(
        [
            f"Random NKQ landscapes with n = {VARIABLES:,} and Q = 64. Each row is the mean over {instances * pairs} "
            f"pairs of random parents that differ in h of their bits, from {instances} instances. A cell shows ours, "
            "then the paper's and the deviation from it. The number after DPX is beta.",
            "### Improvement on the better parent, in parts per thousand (Table 2)",
            _beside_paper({cell: mean[0] for cell, mean in means.items()}, TABLE_2, digits=2),
            "### log2 of the solutions explored (Table 3)",
            _beside_paper({cell: mean[1] for cell, mean in means.items()}, TABLE_3, digits=1),
            "### The crossovers in DRILS (Table 8)",
            _ranking(*((1, 0.05) if quick else (3, 3.0))),
        ]
    )


def measure(k: int, percent: int, instances: int, pairs: int) -> Array:
    """The mean improvement and the mean log2 explored, as two rows with a column for each operator."""
    samples = []
    for seed in range(instances):
        random = np.random.default_rng([k, percent, seed])
        walker = Recombiner(objective_of(nkq(VARIABLES, k, seed=seed)), random, "px", 0, 0)
        spaces = [new_workspace(walker.landscape, name, beta, budget=10**6) for name, beta in OPERATORS]
        for _ in range(pairs):
            walker.go_to(random.integers(2, size=VARIABLES, dtype=np.int8))
            differing = random.choice(VARIABLES, VARIABLES * percent // 100, replace=False)
            other_score = walker.score
            walker.flip(differing)
            parent, better, children = walker.climber.solution.copy(), max(other_score, walker.score), []
            for space in spaces:
                walker.space = space
                walker.go_to(parent)
                children.append(walker.cross(differing))
            samples.append([(1000 * (child.score - better) / better, child.explored) for child in children])
    return np.mean(samples, axis=0).T


def _beside_paper(
    ours: dict[tuple[int, int], Array], paper: Mapping[tuple[int, int], Sequence[float]], digits: int
) -> str:
    rows, deviations = [], []
    for (k, percent), means in ours.items():
        deviations.append(means / paper[k, percent] - 1)
        cells = zip(means, paper[k, percent], deviations[-1], strict=True)
        rows.append([k, f"{percent}%", *(f"{a:.{digits}f} ({b:.{digits}f}, {off:+.1%})" for a, b, off in cells)])
    furthest, lowest = np.abs(deviations)[:, :2].max(), np.array(deviations)[:, 4:].min()
    return (
        f"{table(HEADER, rows)}\n\n"
        f"- PX and APX within 3% of the paper: {verdict(furthest <= TOLERANCE)} (furthest {furthest:.1%}).\n"
        f"- DPX with beta of 2 or more within 3% or better: {verdict(lowest >= -TOLERANCE)} (lowest {lowest:+.1%})."
    )


def _ranking(instances: int, seconds: float) -> str:
    rows = []
    for k, paper in TABLE_8.items():
        qualities: dict[str, list[float]] = {name: [] for name in paper}
        for problem in (nkq(VARIABLES, k, seed=seed) for seed in range(instances)):
            bests = {name: solve(problem, "drils", {"crossover": name}, time_limit=seconds).best or 0 for name in paper}
            for name, best in bests.items():
                qualities[name].append(best / max(bests.values()))
        ours = {name: statistics.mean(values) for name, values in qualities.items()}
        for source, quality in (("ours", ours), ("paper", paper)):
            order = ", ".join(sorted(quality, key=quality.__getitem__, reverse=True)).upper()
            rows.append([f"K = {k}, {source}", *(f"{value:.4f}" for value in quality.values()), order])
    return (
        f"Each run's best over the best of all runs on its instance, with Table 6's settings: one run of {seconds:g} s "
        f"on each of {instances} instances. The paper has ten runs of 60 s on each of ten, so compare the orders.\n\n"
        + table(["", *map(str.upper, TABLE_8[2]), "Best first"], rows)
    )
