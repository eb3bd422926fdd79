"""Rebuilds what a photo hides of an eye: the whole iris, the white behind it, and a shut lid's skin.

An eye's own coordinates run from -1 to 1 between its corners, with y up. shaders/portrait_eye.frag moves
the lids and the iris in them.
"""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.face.wireframe import landmark_indices
from mien.render.portrait.motion import Motion
from mien.render.portrait.photo import Floats, Portrait, as_texture
from mien.render.portrait.topology import EyePoints

REACH = 1.5
"""The pictures of an eye cover its coordinates from -REACH to REACH."""
_SIZE = 192
_CORNER_MARGIN = 1.05  # the landmarker's corners leave a little of the white outside
_LID_TERMS = 4
_IRIS_TRAVEL = 0.0115  # in the eye's coordinates, for a degree of gaze
_USUAL_WHITE, _USUAL_IRIS = (0.72, 0.68, 0.66), (0.2, 0.14, 0.1)


class Eye:
    def __init__(self, portrait: Portrait, points: EyePoints) -> None:
        pixels = portrait.points[:, :2]
        first, last = pixels[points.upper[0]], pixels[points.upper[-1]]
        along = _CORNER_MARGIN * (last - first) / 2
        # Across the eye, a turned head is foreshortened; up it, it is not.
        half_width = np.linalg.norm(portrait.points[points.upper[-1]] - portrait.points[points.upper[0]]) / 2
        upward = np.array([along[1], -along[0]]) * _CORNER_MARGIN * half_width / np.linalg.norm(along)
        to_photo = np.array([[*along, 0], [*upward, 0], [*(first + last) / 2, 1]])
        self._from_photo = np.linalg.inv(to_photo)
        self._cm = portrait.pixels_per_cm / float(np.linalg.norm(upward))
        nodes = landmark_indices().tolist()
        self._lid_nodes = [nodes.index(lid[len(lid) // 2]) for lid in (points.upper, points.lower)]
        self._corner_nodes = [nodes.index(points.upper[0]), nodes.index(points.upper[-1])]
        self._upper, self._lower = (_fit_lid(self.local(pixels[lid])) for lid in (points.upper, points.lower))

        steps = (np.arange(_SIZE) + 0.5) * 2 * REACH / _SIZE - REACH
        x, y = np.meshgrid(steps, steps)
        colours = portrait.sample(np.dstack([x, y, np.ones_like(x)]) @ to_photo)
        upper, lower = _lid_height(self._upper, x), _lid_height(self._lower, x)
        centre, *rim = self.local(pixels[points.iris])
        across, up = np.abs(np.array(rim) - centre).max(axis=0).clip(0.1)
        radii = np.hypot((x - centre[0]) / across, (y - centre[1]) / up)
        seen = ramp(upper - y, 0.04, 0.14) * ramp(y - lower, 0.02, 0.08)
        self.pictures = {
            "white": as_texture(_white(colours, seen * ramp(radii, 1.08, 1.25), x)),
            "iris": as_texture(_iris(colours, seen, radii)),
            "lid": as_texture(_lid(colours, y - upper)),
        }
        """Textures for the shader."""

    def local(self, pixels: Floats) -> Floats:
        """N x 2 pixels of the photo in the eye's coordinates."""
        return pixels @ self._from_photo[:2, :2] + self._from_photo[2, :2]

    def uniforms(self, motion: Motion, side: int) -> dict[str, Any]:
        lifts = motion.nodes[self._lid_nodes, 1] - motion.nodes[self._corner_nodes, 1].mean()
        gaze = motion.gazes[side]
        return {
            "to_eye": self._from_photo.T,
            "from_eye": np.linalg.inv(self._from_photo).T,
            "reach": REACH,
            "upper_lid": self._upper,
            "lower_lid": self._lower,
            "lifts": (lifts * self._cm).clip(-0.6, 0.22),
            "blink": motion.blinks[side],
            "glance": _IRIS_TRAVEL * np.nan_to_num([gaze.yaw, 0.7 * gaze.pitch]),
        }


def _lid_basis(x: Floats) -> Floats:
    return np.maximum(1 - x * x, 0)[..., None] * x[..., None] ** np.arange(_LID_TERMS)


def _fit_lid(points: Floats) -> Floats:
    """Fit a lid's height as (1 - x^2) times a cubic, and return the cubic's coefficients."""
    basis = _lid_basis(points[:, 0])
    return np.linalg.solve(basis.T @ basis + 1e-4 * np.eye(_LID_TERMS), basis.T @ points[:, 1])


def _lid_height(terms: Floats, x: Floats) -> Floats:
    return _lid_basis(x) @ terms


def _filled(colours: NDArray[Any], known: Floats, fallback: Any) -> Floats:
    """The colours, spread smoothly from where they are known over the rest."""
    result = np.broadcast_to(np.asarray(fallback, np.float64), colours.shape)
    weighted = np.dstack([colours * known[..., None], known]).astype(np.float32)
    for sigma in (16, 6, 2):
        blurred = cv2.GaussianBlur(weighted, (0, 0), sigma)
        result = (blurred[..., :3] + 0.02 * result) / (blurred[..., 3:] + 0.02)
    return result + known[..., None] * (colours - result)


def _white(colours: NDArray[Any], known: Floats, x: Floats) -> Floats:
    samples = colours[(known > 0.5) & (np.abs(x) < 0.8)]
    if len(samples) < 8:
        return _filled(colours, known, np.multiply(_USUAL_WHITE, np.quantile(colours.max(axis=2), 0.9)))
    typical = np.quantile(samples, 0.65, axis=0)
    # Lashes and the iris's rim are darker than the white, and must not be spread over it.
    bright = ramp(colours.sum(axis=2) / max(typical.sum(), 1e-3), 0.55, 0.8)
    return _filled(colours, known * np.maximum(bright, ramp(np.abs(x), 0.6, 0.8)), typical)


def _iris(colours: NDArray[Any], seen: Floats, radii: Floats) -> Floats:
    """The whole iris as RGBA.

    Where the lids hide it, each ring takes the median colour of its visible part.
    """
    rings = [ring for ring in np.arange(0.1, 1.0, 0.1) if (seen[np.abs(radii - ring) < 0.07] > 0.5).any()]
    medians = [np.median(colours[(seen > 0.5) & (np.abs(radii - ring) < 0.07)], axis=0) for ring in rings]
    profile = np.array(medians) if rings else np.array([_USUAL_IRIS])
    rebuilt = np.dstack([np.interp(radii, rings or [0], column) for column in profile.T])
    inside = seen[..., None] * ramp(radii, 1.0, 0.85)[..., None]
    return np.dstack([rebuilt + inside * (colours - rebuilt), ramp(radii, 1.1, 0.93)])


def _lid(colours: NDArray[Any], above: Floats) -> Floats:
    """The colour of a shut lid, as a picture of one row.

    Each column is the skin over the eye, without its lashes, crease and brow.
    """
    rows = np.argmax(above > 0.14, axis=0) + np.arange(round(0.5 * _SIZE / (2 * REACH)))[:, None]
    band = colours[rows.clip(max=_SIZE - 1), np.arange(_SIZE)]
    order = np.argsort(band.sum(axis=2), axis=0)[len(band) * 2 // 5 : len(band) * 9 // 10]
    skin = np.take_along_axis(band, order[..., None], axis=0).mean(axis=0, keepdims=True)
    return np.asarray(cv2.GaussianBlur(skin, (0, 0), 13), np.float64)
