"""Other people's solvers, run on our problems. Building their models is off the clock, as reading ours is."""

import math
import time
from typing import Any

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler

from flipbench.problems.base import Number, Problem
from flipbench.problems.quadratic import Quadratic

PILOT_SECONDS = 0.3
FAIR_SHARE = 0.8


def dwave_annealing(problem: Problem, seconds: float, seed: int) -> tuple[Number, float]:
    """One read on the default schedule, with as many sweeps as fit the time. Returns its value and actual time."""
    model, sampler = _model(problem), SimulatedAnnealingSampler()

    def read(sweeps: int) -> tuple[Any, float]:
        samples = sampler.sample(model, num_reads=1, num_sweeps=sweeps, seed=seed)
        return samples, samples.info["timing"]["sampling_ns"] / 1e9

    sweeps = 25
    while (taken := read(sweeps)[1]) < min(PILOT_SECONDS, seconds / 4):
        sweeps *= 4
    while True:  # on dense graphs most of a pilot is set-up, so the first estimate falls short
        sweeps = math.ceil(sweeps * seconds / taken)
        samples, taken = read(sweeps)
        if taken >= FAIR_SHARE * seconds:
            return _value(problem, samples), taken


def dwave_tabu(problem: Problem, seconds: float, seed: int) -> tuple[Number, float]:
    """Multistart tabu search with this timeout. Returns its value, and its time with the set-up that it insists on."""
    model = _model(problem)
    began = time.perf_counter()
    samples = TabuSampler().sample(model, num_reads=1, timeout=round(1000 * seconds), seed=seed)
    return _value(problem, samples), time.perf_counter() - began


def _model(problem: Problem) -> Any:
    """An energy to minimise, from the problem's own terms."""
    assert isinstance(problem, Quadratic)
    sign = 1.0 if problem.sense == "min" else -1.0
    couplings = problem.weights * (-sign / 2 if problem.kind == "maxcut" else sign)
    vartype = "BINARY" if problem.kind == "qubo" else "SPIN"
    quadratic = problem.heads, problem.tails, couplings
    return dimod.BinaryQuadraticModel.from_numpy_vectors(problem.linear * sign, quadratic, 0.0, vartype)


def _value(problem: Problem, samples: Any) -> Number:
    best = samples.first.sample
    return problem.evaluate(np.array([best[variable] > 0 for variable in range(problem.variables)]))
