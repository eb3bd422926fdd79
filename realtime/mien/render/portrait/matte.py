"""The photo as two layers, the person and the backdrop, so that one can move over the other or stand alone.

Lengths are centimetres at the face.
"""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.render.portrait.photo import Floats, Portrait, as_texture
from mien.render.portrait.segmentation import person_mask
from mien.render.portrait.topology import OUTLINE

Pixels = NDArray[np.uint8]

_LONGEST_SIDE = 900  # pixels of the matte
_EDGE = 0.45  # the distance to each side of the cut within which a pixel may mix person and backdrop
_WISPS = 2.0  # how far outside the cut to look for loose hair, and how far inside it for gaps
# A margin of backdrop moves with the person, to hide errors in the cut. It is opaque out to the first
# distance, and has faded by the second.
_MARGIN = (0.8, 2.0)


class Matte:
    def __init__(self, portrait: Portrait) -> None:
        portrait = portrait.shrunk(_LONGEST_SIDE / max(portrait.size))
        image = portrait.image[..., ::-1].astype(np.float32) / 255
        mask = cv2.resize(person_mask(portrait).astype(np.float32), portrait.size)
        outside = _signed_distance(
            cv2.GaussianBlur(mask, (0, 0), 0.12 * portrait.pixels_per_cm) > 0.5, portrait
        )
        face = np.zeros(image.shape[:2], np.uint8)
        cv2.fillPoly(face, [np.rint(portrait.points[OUTLINE, :2]).astype(np.int32)], 1)
        alpha, backdrop = _alpha(image, outside, portrait)
        alpha = np.maximum(alpha, ramp(_signed_distance(face > 0, portrait), -0.25, -0.5))
        beyond = _signed_distance(alpha > 0.2, portrait)
        self.alpha = as_texture(alpha)
        """The person's share of each pixel."""
        self._backdrop = as_texture(backdrop)
        self._hidden = as_texture(_filled(image, beyond > _MARGIN[0], 2))
        self._margin = as_texture(ramp(beyond, _MARGIN[1], _MARGIN[0]))
        self._hole = as_texture(ramp(beyond, _MARGIN[0], _MARGIN[0] / 2))

    def cut_out(self, photo: Pixels) -> Pixels:
        """Cut the person out of the RGB photo at any size, as premultiplied RGBA with no tint of backdrop."""
        alpha = _resized(self.alpha, photo)
        behind = _times(_resized(self._backdrop, photo), 255 - alpha)
        return np.dstack([np.minimum(cv2.subtract(photo, behind), alpha[..., None]), alpha])

    def layers(self, photo: Pixels) -> tuple[Pixels, Pixels, Pixels]:
        """Split the photo into the person, the person with a margin, and the backdrop.

        The first two are premultiplied RGBA. Stacked, the three give the photo again.
        """
        alpha, margin, hole = (_resized(it, photo) for it in (self.alpha, self._margin, self._hole))
        backdrop = cv2.add(_times(photo, 255 - hole), _times(_resized(self._hidden, photo), hole))
        person, wider = (np.dstack([_times(photo, share), share]) for share in (alpha, margin))
        return person, wider, backdrop.astype(np.uint8)


def _alpha(image: Floats, outside: Floats, portrait: Portrait) -> tuple[Floats, Floats]:
    """The person's share of each pixel, and the backdrop's colour behind it.

    Near the cut, a pixel's colour is a mix of the nearby colours of the person and the backdrop. That mix
    gives the share only where the two differ by far more than the backdrop varies. Elsewhere the cut is kept.
    """
    coarse = max(1, round(np.log2(0.7 * portrait.pixels_per_cm)))
    stray = np.linalg.norm(image - _filled(image, outside > _WISPS / 2, coarse), axis=2)
    around = (outside > _WISPS / 2) & (outside < 2.5 * _WISPS)
    plain = ramp(_filled(ramp(stray, 0.08, 0.03)[..., None], around, coarse + 1)[..., 0], 0.55, 0.85)
    backdrop = _filled(image, (outside > _EDGE) & ((stray < 0.08) | (plain < 0.5) | (outside > 2 * _WISPS)))
    apart = np.linalg.norm(image - backdrop, axis=2)
    person = _filled(image, (outside < -_EDGE / 2) & ((apart > 0.12) | (outside < -_WISPS)))
    contrast = np.linalg.norm(person - backdrop, axis=2)
    share = np.einsum("yxc,yxc->yx", image - backdrop, person - backdrop) / (contrast**2 + 1e-4)
    reach = np.where(outside > 0, _EDGE + plain * (_WISPS - _EDGE), _EDGE)
    trust = ramp(contrast, 0.06, 0.2) * ramp(np.abs(outside) / reach, 1.0, 0.6)
    softness = max(0.06, 1 / portrait.pixels_per_cm)
    cut = ramp(outside, softness - 0.04, -softness - 0.04)
    # Find backdrop that shows through hair inside the cut: beside the cheeks, or where no nearby part of the
    # person has its colour.
    ears, chin = np.quantile(portrait.points[OUTLINE, 1], (0.4, 1.0))
    rows = np.arange(len(image), dtype=np.float32)[:, None]
    by_cheeks = ramp(np.minimum(rows - ears, chin - rows) / portrait.pixels_per_cm)
    gap = np.maximum(by_cheeks * ramp(apart, 0.2, 0.08), ramp(contrast, 0.35, 0.5) * ramp(apart, 0.09, 0.04))
    gap *= plain * ramp(outside, -_WISPS, -0.7 * _WISPS)
    alpha = (cut + trust * (((share - 0.1) / 0.75).clip(0, 1) - cut)) * (1 - gap)
    return np.minimum(alpha, 1 - plain * _spill(image, outside, backdrop)), backdrop


def _spill(image: Floats, outside: Floats, backdrop: Floats) -> Floats:
    """The share of a vivid backdrop in thin hair, told by a hue that the person lacks."""
    hue = backdrop - backdrop.mean(axis=2, keepdims=True)
    vivid = np.linalg.norm(hue, axis=2)
    share = np.einsum("yxc,yxc->yx", image, hue) / (vivid**2 + 1e-4)
    own = _filled(share[..., None], outside < -_WISPS)[..., 0]
    return (
        share.clip(0, 1)
        * ramp(vivid, 0.15, 0.25)
        * ramp(own, 0.15, 0.05)
        * ramp(outside, -_WISPS, -_WISPS / 2)
    )


def _signed_distance(region: NDArray[np.bool_], portrait: Portrait) -> Floats:
    """How far each pixel is outside the region; negative within it."""
    out, into = (cv2.distanceTransform(it.astype(np.uint8), cv2.DIST_L2, 5) for it in (~region, region))
    return (np.where(region, 0.5 - into, out - 0.5) / portrait.pixels_per_cm).clip(-99, 99)


def _filled(colours: Floats, known: NDArray[np.bool_], blurs: int = 1) -> Floats:
    """H x W x C colours spread from where they are known over the rest, by push and pull on a pyramid.

    Each of the `blurs` halves the detail that is kept.
    """
    levels: list[Any] = [np.dstack([colours * known[..., None], known]).astype(np.float32)]
    while max(levels[-1].shape[:2]) > 1:
        levels.append(cv2.pyrDown(levels[-1]))
    result = levels[-1][..., :-1] / (levels[-1][..., -1:] + 1e-9)
    for number, level in reversed(list(enumerate(levels))):
        result = cv2.resize(result, level.shape[1::-1]).reshape(*level.shape[:2], -1)
        if number >= blurs:
            result = (level[..., :-1] + 0.05 * result) / (level[..., -1:] + 0.05)
    return result


def _resized(picture: Pixels, like: Pixels) -> Any:
    shrinking = like.shape[0] < picture.shape[0]
    return cv2.resize(
        picture, like.shape[1::-1], interpolation=cv2.INTER_AREA if shrinking else cv2.INTER_LINEAR
    )


def _times(colours: Pixels, share: Pixels) -> Any:
    return cv2.multiply(colours, cv2.merge([share] * 3), scale=1 / 255)
