import numpy as np
import pytest
from statsmodels.stats.diagnostic import lilliefors as statsmodels_lilliefors

from gamelan_core.structure.statistics import Score, lilliefors, score_form, score_times, trend


@pytest.mark.parametrize("count", [8, 30, 100, 3000])
@pytest.mark.parametrize("draw", ["normal", "exponential", "uniform"])
def test_lilliefors_agrees_with_statsmodels(count, draw):
    values = getattr(np.random.default_rng(count), draw)(size=count)
    ours = lilliefors(values)
    statistic, p_value = statsmodels_lilliefors(values, pvalmethod="approx")
    assert ours.statistic == pytest.approx(statistic, abs=1e-12)
    assert ours.rejected == (p_value < 0.05)
    if p_value < 0.1:
        assert ours.p_value == pytest.approx(p_value, rel=1e-6)
    else:
        assert 0.1 <= ours.p_value <= 1


def test_lilliefors_rejects_about_one_normal_sample_in_twenty():
    samples = np.random.default_rng(0).normal(size=(1000, 60))
    assert 30 <= sum(lilliefors(sample).rejected for sample in samples) <= 70


@pytest.mark.parametrize("values", [[1, 2, 3], [4] * 30])
def test_lilliefors_has_no_answer_for_too_little(values):
    assert lilliefors(values) is None


def test_trend_is_the_least_squares_line():
    seconds, values = np.arange(20.0), np.random.default_rng(0).normal(size=20)
    assert trend(seconds, values).at(seconds) == pytest.approx(
        np.polyval(np.polyfit(seconds, values, 1), seconds)
    )
    assert trend(seconds[:1], values[:1]).at([0, 9]) == pytest.approx([values[0]] * 2)


@pytest.mark.parametrize(
    ("counts", "figures"),
    [((8, 0, 1), (1, 0.89, 0.94)), ((6, 1, 3), (0.86, 0.67, 0.75)), ((9, 2, 0), (0.82, 1, 0.90))],
)
def test_the_papers_table_1_with_its_erratum(counts, figures):
    score = Score(*counts)
    assert (score.precision, score.recall, score.f_measure) == pytest.approx(figures, abs=0.005)


def test_unknown_is_a_miss_but_no_false_alarm():
    truth, named = ["ladrang", "ladrang", "ketawang"], ["ladrang", "unknown", "ladrang"]
    assert score_form("ladrang", truth, named) == Score(1, 1, 1)
    assert score_form("ketawang", truth, named).f_measure == 0


def test_a_gong_is_matched_once_and_within_the_tolerance():
    assert score_times([1, 5, 9], [0.9, 1.1, 5.31, 9.29]) == Score(2, 2, 1)
