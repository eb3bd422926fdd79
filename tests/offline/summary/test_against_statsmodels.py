import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as models
from scipy import stats
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.inter_rater import cohens_kappa
from statsmodels.stats.multitest import multipletests

from mien.offline.study.notes import Notes
from mien.offline.summary.agreement import agreement_rows
from mien.offline.summary.comparisons import Cell, between_cells, corrected


def study(sizes, paired, seed):
    random = np.random.default_rng(seed)
    data = pd.DataFrame(
        {
            "group": f"g{group}",
            "condition": condition,
            "person": f"{group}-{person}" + condition * (not paired),
            "y": random.normal(0.2 * group * (condition == "b") + 0.1 * person, 0.3),
        }
        for group, size in enumerate(sizes)
        for person, condition in itertools.product(range(size), "ab")
    )
    cells = {
        Cell(*key): {row.person: np.array([row.y]) for row in own.itertuples()}
        for key, own in data.groupby(["group", "condition"])
    }
    return data, corrected(between_cells(cells, [{"measure": "y"}], None, Notes()))


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize("sizes", [(8, 8), (5, 14)])
@pytest.mark.parametrize("seed", range(3))
def test_pooled_effect_and_interaction_are_an_anova_s_or_more_cautious(sizes, paired, seed):
    data, tests = study(sizes, paired, seed)
    if paired:  # a mixed ANOVA's within-person effects are those of the differences
        changes = data.pivot_table("y", ["group", "person"], "condition").eval("y = b - a").reset_index()
        model, terms = models.ols("y ~ C(group, Sum)", changes), (0, 1)
    else:
        model, terms = models.ols("y ~ C(group, Sum) * C(condition, Sum)", data), (2, 3)
    classic, welch = model.fit(), model.fit(cov_type="HC2")  # with a mean for each cell, HC2 is Welch's error
    for kind, term in zip(("pooled", "interaction"), terms, strict=True):
        (test,) = (test for test in tests if test["test"] == kind)
        expected = classic if test["df"] == classic.df_resid else welch
        assert abs(test["t"]) == pytest.approx(abs(expected.tvalues.iloc[term]))
        assert test["p"] >= classic.pvalues.iloc[term] - 1e-12 and test["df"] <= classic.df_resid
        assert test["p"] == pytest.approx(2 * stats.t.sf(abs(test["t"]), test["df"]))
        assert test["difference"] == pytest.approx(test["mean_b"] - test["mean_a"])
    assert [test["p_holm"] for test in tests] == pytest.approx(
        multipletests([test["p"] for test in tests], method="holm")[1]
    )


def test_agreement():
    random = np.random.default_rng(0)
    codes = random.integers(0, 6, 200) * (random.random(200) < 0.4)
    values = (codes / 6 + random.normal(0, 0.2, 200)).clip(0, 1).round(1)
    found = values > 0.3
    pairs = np.column_stack([codes, values, found]).astype(np.float32)
    (row,) = agreement_rows([{"AU12": pairs[:70]}, {"AU12": pairs[70:]}])
    ratings = pd.DataFrame(
        {"y": np.r_[codes, 5 * values], "frame": [*range(200)] * 2, "rater": [0] * 200 + [1] * 200}
    )
    between, _, error = anova_lm(models.ols("y ~ C(frame) + C(rater)", ratings).fit())["mean_sq"]
    ranks = stats.mannwhitneyu(values[codes > 0], values[codes == 0]).statistic
    assert row["icc"] == pytest.approx((between - error) / (between + error))
    assert row["kappa"] == pytest.approx(cohens_kappa(pd.crosstab(codes > 0, found).to_numpy()).kappa)
    assert row["auc"] == pytest.approx(ranks / (codes > 0).sum() / (codes == 0).sum())
    assert row["f1"] == pytest.approx(stats.hmean([found[codes > 0].mean(), (codes > 0)[found].mean()]))
