"""A picture of what a profile holds: each expression's face, and its five templates."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import BROWS, CHEEKS, LEFT_EYE, MOUTH, RIGHT_EYE, rectify, soften
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.expressions import FREE
from mien.tracking.personal.profile import Profile

_FACE, _GAP, _CAPTION = 150, 12, 26  # pixels
_WIDTH, _HEIGHT = 250 + _GAP, _FACE + _CAPTION + _GAP
_BACKGROUND, _INK = 40, 235
# Each region's left, top, width and height in a card.
_PLACES = {
    BROWS: (154, 0, 96, 30),
    RIGHT_EYE: (154, 32, 47, 30),
    LEFT_EYE: (203, 32, 47, 30),
    CHEEKS: (154, 64, 96, 42),
    MOUTH: (154, 108, 96, 42),
}


def template_picture(profile: Profile) -> NDArray[np.uint8]:
    from PIL import Image, ImageDraw, ImageFont

    names = [name for name in profile.expressions if name != FREE]
    columns = min(len(names), math.ceil(math.sqrt(1.3 * len(names))))
    size = (columns * _WIDTH + _GAP, math.ceil(len(names) / columns) * _HEIGHT + _GAP)
    sheet = Image.new("L", size, _BACKGROUND)
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(16)
    for index, name in enumerate(names):
        left, top = _GAP + index % columns * _WIDTH, _GAP + index // columns * _HEIGHT
        views = profile.views_of(name)
        sheet.paste(Image.fromarray(_card(views[len(views) // 2])), (left, top))
        pen.text((left, top + _FACE + 3), name[:28], _INK, font)
    return np.dstack([np.asarray(sheet)] * 3)


def _card(keyframe: Keyframe) -> NDArray[np.uint8]:
    card = np.full((_FACE, _WIDTH - _GAP), _BACKGROUND, np.uint8)
    card[:, :_FACE] = cv2.resize(keyframe.crop.pixels, (_FACE, _FACE), interpolation=cv2.INTER_CUBIC)
    patches = soften(rectify(keyframe.crop, keyframe.pose))
    for region, (left, top, width, height) in _PLACES.items():
        patch = cv2.resize(patches[region], (width, height), interpolation=cv2.INTER_CUBIC)
        card[top : top + height, left : left + width] = np.clip(140 + 220 * (patch - 1), 0, 255)
    return card
