import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from flipbench.analysis.curve import Curve
from flipbench.analysis.quantiles import DECILES_AND_MEDIAN, median_efforts, quantiles
from tests.analysis.made_up import hits


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=25))
def test_quantiles_are_numpys_averaged_inverted_cdf(sample):
    expected = np.quantile(sample, DECILES_AND_MEDIAN, method="averaged_inverted_cdf")
    assert quantiles(np.array(sample), DECILES_AND_MEDIAN) == expected.tolist()


@given(st.lists(st.integers(1, 9), min_size=1, max_size=8), st.lists(st.integers(1, 9), min_size=1, max_size=5))
def test_censored_medians_follow_scipys_kaplan_meier(reached, cancelled):
    runs = hits("A", reached) + [hits("A", [None], elapsed=end, status="cancelled")[0] for end in cancelled]
    cdf = stats.ecdf(stats.CensoredData(uncensored=reached, right=cancelled)).cdf
    low, high = (min(cdf.quantiles[cdf.probabilities > 0.5 + by], default=math.inf) for by in (-1e-9, 1e-9))
    assert median_efforts([Curve.of(run, "time") for run in runs], np.array([100])) == (low + high) / 2
