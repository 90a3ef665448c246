import numpy as np
import pytest

from flipbench.solvers.gomea.donors import Generation, choose_donors, donated
from flipbench.solvers.gomea.parallel_mixing import find_carriers
from flipbench.solvers.gomea.population import variation_of

pytestmark = [pytest.mark.xdist_group("gomea"), pytest.mark.filterwarnings("ignore:overflow encountered")]


def donations(patterns, width, key):
    """What each individual is given for the set of all 8 variables. An individual is a byte."""
    bits = np.unpackbits(patterns.reshape(-1, 1, width), axis=1).astype(np.uint64)
    parents = (bits << np.arange(width, dtype=np.uint64)).sum(axis=2)
    generation = Generation(width, np.uint64(key), key % len(parents), 0)
    carriers = np.full((2, 8), -1, np.int32)
    find_carriers(parents, width, generation.first_block, carriers)
    given = []
    for block, genes in enumerate(parents):
        donors = choose_donors(parents, genes, variation_of(carriers), generation, block, 0, 8)
        words = [int(donated(parents, donors, variable, width)) for variable in range(8)]
        given += [np.packbits([word >> lane & 1 for word in words])[0] for lane in range(width)]
    return np.array(given)


@pytest.mark.parametrize(("blocks", "width"), [(1, 2), (1, 16), (3, 37), (2, 64)])
@pytest.mark.parametrize("deviants", [1, 2, 20])
def test_every_individual_gets_the_genes_of_one_parent_that_differs(blocks, width, deviants):
    random = np.random.default_rng(deviants)
    for key in range(5):
        patterns = np.full(blocks * width, 0b10110010, np.uint8)
        patterns[random.integers(len(patterns), size=deviants)] = random.integers(128, size=deviants)
        if len(set(patterns)) > 1:
            given = donations(patterns, width, key)
            assert np.isin(given, patterns).all()
            assert (given != patterns).all()


def test_among_distinct_parents_every_other_is_an_equally_likely_donor():
    patterns = np.arange(6, dtype=np.uint8)
    counts = np.zeros((6, 6))
    for key in range(500):
        counts[patterns, donations(patterns, 3, key)] += 1
    assert counts == pytest.approx(100 * (1 - np.eye(6)), rel=0.35)
