import numpy as np
import pytest

from tools.bench import measures


def wave(delay=0.0, height=1.0):
    return np.tile(height * np.sin((np.arange(200)[:, None] - delay) / 6) ** 2, len(measures.COMPARED))


@pytest.mark.parametrize("delay", [-1.4, 0, 0.25, 2])
def test_a_known_lag_is_measured(delay):
    assert measures.lags(wave(delay), wave()) == pytest.approx([delay] * len(measures.COMPARED), abs=0.03)


def test_agreement_counts_only_what_the_peer_saw_move():
    assert measures.agreement(wave(), wave(height=0.2)) == {}
    gapped = wave(height=0.5)
    gapped[50:90] = np.nan
    assert list(measures.agreement(wave(), gapped).values()) == pytest.approx([1] * len(measures.COMPARED))
    assert set(measures.agreement(wave(height=0), wave()).values()) == {0}
