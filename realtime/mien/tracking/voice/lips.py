"""From a spectrum to the mouth's channels: a guess from loudness and formants, corrected by examples."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import SPOKEN
from mien.tracking.voice.ear import BAND_HERTZ, BANDS, MOMENTS
from mien.tracking.voice.parameters import VOICE

EXAMPLE_SIZE = MOMENTS * BANDS + len(SPOKEN)
"""An example is the spectra of one frame, and then its SPOKEN channels."""
_SPECTRA = MOMENTS * BANDS
# The bands of a closed vowel's first formant, an open vowel's, a rounded vowel's second, and a spread one's.
_FORMANTS = np.array(
    [
        (low < BAND_HERTZ) & (high > BAND_HERTZ)
        for low, high in ((200, 450), (500, 1000), (1000, 1700), (1800, 3000))
    ]
)
_AGES = np.arange(MOMENTS) - 2.5  # each moment's age, in steps before the picture's time
_NEARNESS = np.exp(-(_AGES**2) / 4)[:, None]
_PRESENT = _NEARNESS.ravel() / _NEARNESS.sum()
# The bands that grow as the mouth opens. The lowest are left out because a hum fills them, and the highest
# because a hiss does.
_OPENING = slice(4, 30)
# The mean of those bands at which the lips part, and its further rise to a loud `ah`.
_SHUT, _OPEN = 0.02, 0.65
# What an open, a rounded and a spread mouth move.
_SHAPES = np.array(
    [
        [shape.get(name.removesuffix("Left").removesuffix("Right"), 0.0) for name in SPOKEN]
        for shape in (
            {"jawOpen": VOICE.untaught_jaw, "mouthLowerDown": 0.35},
            {"mouthFunnel": 0.4, "mouthPucker": 0.5},
            {"mouthStretch": 0.35, "mouthUpperUp": 0.15},
        )
    ]
)


def untaught(spectra: NDArray[Any]) -> NDArray[Any]:
    """Guess the SPOKEN channels for any speaker. Loudness opens the mouth, and the formants give the vowel.

    The first formant rises as the jaw drops. The second falls as the lips round, and rises as they spread.
    """
    now = _PRESENT @ spectra
    closed, opened, middle, high = (_FORMANTS * now).max(axis=1).tolist()
    loud = max(closed, opened) ** 2
    rounded, spread = (
        min(max(each, 0), 1) for each in (5 * (closed - max(middle, high)) - 1.5, 8 * (high - middle))
    )
    return np.array([max(now[_OPENING].mean() - _SHUT, 0) / _OPEN, loud * rounded, loud * spread]) @ _SHAPES


def _features(spectra: NDArray[Any]) -> NDArray[np.float32]:
    shapes = spectra - (1 - VOICE.loudness_share) * spectra.mean(axis=1, keepdims=True)
    return (shapes * _NEARNESS).astype(np.float32).ravel()


class LipModel:
    """Predicts one person's mouth from their voice.

    A Gaussian radial basis interpolates how the nearest examples differ from the guess of `untaught`.
    """

    def __init__(self, examples: NDArray[Any] | None = None) -> None:
        self._rows = np.zeros((VOICE.capacity, EXAMPLE_SIZE), np.float32)
        self._features = np.zeros((VOICE.capacity, _SPECTRA), np.float32)
        self._errors = np.zeros((VOICE.capacity, len(SPOKEN)), np.float32)
        self._squares = np.zeros(VOICE.capacity, np.float32)
        self.added = 0
        for example in () if examples is None else examples:
            self.add(example[:_SPECTRA].reshape(MOMENTS, BANDS), example[_SPECTRA:])

    def __len__(self) -> int:
        return min(self.added, VOICE.capacity)

    @property
    def examples(self) -> NDArray[np.float32]:
        """The stored examples, shuffled so that no speech can be pieced together from their order."""
        rows = self._rows[: len(self)]
        return rows[np.argsort((rows.sum(axis=1, dtype=np.float64) * 1e3) % 1)]

    def add(self, spectra: NDArray[Any], channels: NDArray[Any]) -> None:
        """Store an example. When the store is full, it replaces the oldest."""
        row, self.added = self.added % VOICE.capacity, self.added + 1
        self._rows[row, :_SPECTRA], self._rows[row, _SPECTRA:] = spectra.ravel(), channels
        self._features[row] = features = _features(spectra)
        self._errors[row], self._squares[row] = channels - untaught(spectra), features @ features

    def channels(self, spectra: NDArray[Any]) -> NDArray[Any]:
        guess, count, view = untaught(spectra), len(self), _features(spectra)
        if not count:
            return guess
        apart = self._squares[:count] - 2 * (self._features[:count] @ view) + view @ view
        near = apart.argpartition(min(VOICE.neighbours, count) - 1)[: VOICE.neighbours]
        rows, squares = self._features[near], self._squares[near]
        # w = (K + nugget I)^-1 k, where K is the basis among the examples, and k between them and the view
        basis = np.exp((2 * rows @ rows.T - squares - squares[:, None]) / (2 * VOICE.width**2))
        basis.flat[:: len(near) + 1] += VOICE.nugget
        weights = np.linalg.solve(basis, np.exp(-apart[near] / (2 * VOICE.width**2)))
        return np.asarray((guess + weights @ self._errors[near]).clip(0, 1))
