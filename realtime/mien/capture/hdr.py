"""High-dynamic-range video, as phones record it, turned into an ordinary 8-bit picture.

The curves are those of ITU-R BT.2100. Light is counted in units of diffuse white, which BT.2408 puts at 203
cd/m².
"""

from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.capture.frame import Image

PQ, HLG = TRANSFERS = 16, 18
"""The two HDR transfer characteristics, as ITU-T H.273 numbers them."""
_BT2020 = 9  # the number of BT.2020's primaries in H.273
_WHITE_NITS, _HLG_PEAK_NITS = 203.0, 1000.0
# The share of white up to which light is kept, and above which it is rolled off. Lowering it keeps more
# highlights, but dims skin.
_KNEE = 0.75
_DISPLAY_GAMMA = 2.4  # BT.1886
_LEVELS = 2**16
# Linear light, from BT.2020's primaries to BT.709's (BT.2407), with both axes in the order B, G, R.
_TO_BT709 = np.array([[1.1187, -0.1006, -0.0182], [-0.0083, 1.1329, -0.1246], [-0.0728, -0.5876, 1.6605]])


def tone_mapped(signal: NDArray[np.uint16], transfer: int, primaries: int) -> Image:
    """Convert an HDR picture, H x W x 3 in full-range BGR, to 8 bits.

    The curve is fixed, so that no frame's brightness depends on its content.
    """
    light: Any = _to_light(transfer).take(signal)
    if primaries == _BT2020:
        light = cv2.transform(light, _TO_BT709)
    return _to_signal().take(light)


@cache
def _to_light(transfer: int) -> NDArray[np.uint16]:
    """A table of the light at each level of the signal, in which 16 bits span 0 to 4 times white."""
    signal = np.linspace(0, 1, _LEVELS)
    if transfer == PQ:
        root = signal ** (32 / 2523)
        nits = 10000 * (np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)) ** (8192 / 1305)
    else:
        scene = np.where(
            signal <= 0.5, signal**2 / 3, (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        )
        nits = _HLG_PEAK_NITS * scene**1.2
    return np.rint(nits / _WHITE_NITS / 4 * (_LEVELS - 1)).clip(0, _LEVELS - 1).astype(np.uint16)


@cache
def _to_signal() -> NDArray[Any]:
    light = np.linspace(0, 4, _LEVELS)
    rolled = np.minimum(light, _KNEE) + (1 - _KNEE) * np.tanh(np.maximum(light - _KNEE, 0) / (1 - _KNEE))
    return np.rint(255 * rolled ** (1 / _DISPLAY_GAMMA)).astype(np.uint8)
