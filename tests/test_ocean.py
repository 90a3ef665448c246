import unittest

import dimod
import dimod.testing
import pytest

from flipbench import InputError
from flipbench.ocean import FlipbenchSampler

pytestmark = pytest.mark.xdist_group("default-solvers")


@pytest.fixture(autouse=True)
def short_default(monkeypatch):
    monkeypatch.setattr("flipbench.ocean._DEFAULT_SECONDS", 0.01)


@dimod.testing.load_sampler_bqm_tests(FlipbenchSampler)
class TestConformance(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(FlipbenchSampler())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_each_read_finds_the_ground_state(vartype):
    model = dimod.generators.ran_r(5, 10, seed=2).change_vartype(vartype, inplace=False)
    ground = dimod.ExactSolver().sample(model).first.energy
    samples = FlipbenchSampler().sample(model, num_reads=3, seed=1, target=ground, time_limit=60)
    assert samples.record.energy.tolist() == [ground] * 3


def test_a_seed_and_a_step_budget_repeat_the_samples():
    model = dimod.generators.ran_r(1, 40, seed=2)
    first, second = (FlipbenchSampler().sample(model, num_reads=2, seed=5, max_steps=3) for _ in range(2))
    assert first.record.sample.tolist() == second.record.sample.tolist()


def test_another_samplers_options_are_ignored_with_a_warning():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        assert len(FlipbenchSampler().sample_ising({"a": 1}, {}, num_sweeps=5)) == 1


def test_no_reads_is_an_error():
    with pytest.raises(InputError, match="num_reads"):
        FlipbenchSampler().sample_ising({"a": 1}, {}, num_reads=0)
