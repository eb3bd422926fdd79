"""Which pixels of a portrait are the person: a graph cut with learnt colours, after GrabCut.

The face's place says where a head, a neck and shoulders are likely. Each side's colours are learnt from that
guess, as they vary over the picture, and learnt again from each cut. Lengths are centimetres at the face.
"""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.render.portrait.photo import Floats, Portrait
from mien.render.portrait.topology import OUTLINE

Mask = NDArray[np.bool_]

# The cut's resolution: a finer grid follows ears and curls, but the cost grows as its square.
_PIXELS_PER_CM = 4.5
_MOST_PIXELS = 50_000
# Three outlines of a person, from slight to ample. Each is one half, from the crown down: x from the middle
# of the face, and y up from the bridge of the nose.
_SLIGHT = ((0, 10.2), (3.5, 9.4), (6, 6.5), (6.6, 0), (5, -6), (4, -9), (4.2, -14), (11, -19), (13, -60))
_USUAL = (
    (0, 13.5),
    (5, 12.3),
    (8.6, 8),
    (9.4, 1),
    (7.6, -5),
    (6, -9),
    (10, -12),
    (19, -15),
    (24, -24),
    (26, -60),
)
_AMPLE = ((0, 21), (8, 19), (13, 11), (15, 0), (16, -6), (26, -9), (33, -20), (36, -60))
_SKULL, _NECK = np.array([[0, 0, -2.5], [0, -9, -3.5]])  # in the head's frame
_SYMMETRY = 1.5  # log odds against a pixel whose mirror image is backdrop; more cuts off a ponytail
_SMALLEST_HOLE = 3.0  # square centimetres; a smaller one is more often a highlight
_FEWEST = 80  # the fewest pixels from which colours are learnt
_SURE = 12.0  # log odds that no colour outweighs
_COLOUR_LIMIT = 5.0  # log odds; more trusts colour over the outline
_SMOOTHNESS = 9.0  # log odds for a pixel of boundary where there is no edge
_COMPONENTS = 8
_SAMPLES = 4000
# Colour noise in Lab units. Less separates a white shirt from a white wall, but also a wall from its own
# shadow.
_NOISE = 1.2
_LOCALITY = 7.0  # how far a colour is still expected from where it was seen
# The probability density of a colour not yet seen on the person, who is more varied than most backdrops.
_UNSEEN = 2e-6
_ROUNDS = 3


def person_mask(portrait: Portrait) -> Mask:
    """The person, on a coarse grid over the whole photo."""
    factor = min(_PIXELS_PER_CM / portrait.pixels_per_cm, np.sqrt(_MOST_PIXELS / np.prod(portrait.size)))
    small = portrait.shrunk(factor)
    lab: Any = cv2.cvtColor(small.image.astype(np.float32) / 255, cv2.COLOR_BGR2Lab)
    colours = lab.reshape(-1, 3).astype(np.float64)
    places = np.indices(lab.shape[:2]).reshape(2, -1).T / small.pixels_per_cm
    prior, backdrop = _prior(small)
    edges = _edges(lab)
    person = prior > 1.0
    if min(person.sum(), backdrop.sum()) < _FEWEST:
        return (prior > 0).reshape(lab.shape[:2])
    # Before a plain wall, a new colour is the person's; in a cluttered room, it is more likely the room's.
    clutter = _clutter(lab, backdrop)
    unseen = _UNSEEN * 10 ** (2 * clutter - 1.5)
    lopsided, mirrored = np.zeros(len(prior)), _mirrored(small)
    for _ in range(_ROUNDS):
        odds = np.log(_likelihood(colours, places, person) + _UNSEEN)
        odds -= np.log(_likelihood(colours, places, backdrop) + unseen)
        cut = _cut(prior - lopsided + odds.clip(-_COLOUR_LIMIT, _COLOUR_LIMIT), *edges)
        cut = _joined_to_face(cut.reshape(lab.shape[:2]), small).ravel()
        lopsided = _SYMMETRY * (0.3 + clutter) * ~cut[mirrored] * (prior < 2)
        # Colours are learnt only where the outline agrees, so that a mistake cannot confirm itself.
        person, backdrop = person | (cut & cut[mirrored] & (prior > 0)), backdrop | (~cut & (prior < -0.5))
    return cut.reshape(lab.shape[:2])


def _clutter(lab: Floats, backdrop: Mask) -> float:
    """From 0 for a plain backdrop to 1 for one that is full of edges."""
    steps = np.linalg.norm(cv2.morphologyEx(lab, cv2.MORPH_GRADIENT, np.ones((3, 3))), axis=2)
    return float(ramp(np.mean(steps.ravel()[backdrop] > 5), 0.0, 0.12))


def _mirrored(portrait: Portrait) -> NDArray[np.intp]:
    """For each pixel, the one across the head's midline from it; itself, if that is out of the picture."""
    width, height = portrait.size
    pixels = np.indices((height, width)).reshape(2, -1)[::-1].T
    normal = portrait.axes[1, 1::-1] * (1, -1) / np.linalg.norm(portrait.axes[1, :2])
    across = (pixels - portrait.to_pixels(_SKULL)[:2]) @ normal
    x, y = np.rint(pixels - 2 * np.outer(across, normal)).astype(np.intp).T
    return np.where((x >= 0) & (x < width) & (y >= 0) & (y < height), y * width + x, np.arange(len(x)))


def _prior(portrait: Portrait) -> tuple[Floats, Mask]:
    """The log odds that each pixel is the person's, from its place alone, and a mask of sure backdrop."""
    width, height = portrait.size

    def distance_outside(*polygons: Floats) -> Floats:
        outside = np.ones((height, width), np.uint8)
        for polygon in polygons:
            cv2.fillPoly(outside, [np.rint(polygon).astype(np.int32)], 0)
        return _depth(outside > 0, portrait)

    face = portrait.points[OUTLINE, :2]
    slight, usual, ample = (distance_outside(face, _figure(portrait, it)) for it in (_SLIGHT, _USUAL, _AMPLE))
    odds = np.where(usual > 0, -0.3 - 1.7 * usual / (usual + _depth(ample == 0, portrait) + 1e-6), 0.0)
    inward = _depth(usual == 0, portrait)
    odds += 2.5 * inward / (inward + slight + 1e-6)
    odds += 4.0 * ramp(_depth(slight == 0, portrait), 0, 1.5) - 3.5 * ramp(ample, 0, 8.0)
    odds[_depth(distance_outside(face) == 0, portrait) > 0.4] = _SURE
    # In a close view, the backdrop is looked for at the picture's top and sides, over the shoulders.
    rim = np.ones((height, width), np.bool_)
    rim[height // 16 :, width // 16 : width - width // 16] = False
    rim[max(0, round(face[:, 1].max())) :] = False
    over_head = slice(*np.rint([face[:, 0].min(), face[:, 0].max()]).clip(0).astype(int))
    rim[:, over_head] = False
    ample[:, over_head] -= 4  # a bun or a hat
    return odds.ravel(), ((ample > 0) | (rim & (usual > 1.5))).ravel()


def _depth(region: Mask, portrait: Portrait) -> Floats:
    inside = cv2.distanceTransform(region.astype(np.uint8), cv2.DIST_L2, 3)
    return np.minimum(inside / portrait.pixels_per_cm, 100)


def _figure(portrait: Portrait, half: tuple[tuple[float, float], ...]) -> Floats:
    """An outline in pixels. The head leans and turns with the face; the body hangs upright from the neck."""
    points = np.r_[half, np.array(half)[::-1] * (-1, 1)]
    points[points[:, 1] <= -60, 1] = -200
    skull, neck = portrait.to_pixels(np.array([_SKULL, _NECK]))[:, :2]
    up = portrait.axes[1, :2] / np.linalg.norm(portrait.axes[1, :2])
    head = skull + portrait.pixels_per_cm * points @ np.array([[-up[1], up[0]], up])
    body = neck + portrait.pixels_per_cm * (points + np.array([0, 9])) * (1, -1)
    return head + ramp(points[:, 1:], -5, -13) * (body - head)


def _likelihood(colours: Floats, places: Floats, known: Mask) -> Floats:
    """The likelihood of each pixel's colour given its place, under a Gaussian mixture of `known` pixels."""
    chosen = np.random.default_rng(0).permutation(np.flatnonzero(known))[:_SAMPLES]
    labels = _clusters(np.c_[colours[chosen] * (1, 2, 2), 0.7 * places[chosen]])
    density, nearness = np.zeros((2, len(colours)))
    for label in np.unique(labels):
        members = chosen[labels == label]
        colour, place = colours - colours[members].mean(axis=0), places - places[members].mean(axis=0)
        spread = place[members].T @ place[members] / len(members)
        slope = np.linalg.solve(spread + 4 * np.eye(2), place[members].T @ colour[members] / len(members))
        colour -= place @ slope  # light falls off over a wall
        scatter = colour[members].T @ colour[members] / len(members) + _NOISE**2 * np.eye(3)
        weight = len(members) * _student(place, spread + _LOCALITY**2 * np.eye(2))
        density += weight * _student(colour, scatter)
        nearness += weight
    return density / nearness


def _student(offsets: Floats, covariance: Floats) -> Floats:
    """The density of Student's t with 6 degrees of freedom, a bell with heavy tails, up to a constant."""
    squares = np.einsum("nd,nd->n", offsets @ np.linalg.inv(covariance), offsets)
    return (1 + squares / 6) ** (-3 - len(covariance) / 2) / np.sqrt(np.linalg.det(covariance))


def _clusters(points: Floats) -> NDArray[np.intp]:
    """Cluster points by repeatedly splitting the widest cluster along its main axis.

    Unlike k-means, this needs no seed.
    """
    labels = np.zeros(len(points), np.intp)
    for new in range(1, _COMPONENTS):
        groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
        widest = max(groups, key=lambda rows: points[rows].var(axis=0).sum() * np.sqrt(len(rows)))
        centred = points[widest] - points[widest].mean(axis=0)
        labels[widest[centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0]] = new
    return labels


def _edges(lab: Floats) -> tuple[Any, Any, Floats]:
    """Pairs of neighbouring pixels, and what it costs to part each."""
    index = np.arange(lab.shape[0] * lab.shape[1]).reshape(lab.shape[:2])
    pairs: list[tuple[Any, Any, float]] = [
        (index[:, :-1], index[:, 1:], 1.0), (index[:-1], index[1:], 1.0),
        (index[:-1, :-1], index[1:, 1:], 0.7), (index[:-1, 1:], index[1:, :-1], 0.7),
    ]  # fmt: skip
    first = np.concatenate([pair[0].ravel() for pair in pairs])
    second = np.concatenate([pair[1].ravel() for pair in pairs])
    nearness = np.concatenate([np.full(pair[0].size, pair[2]) for pair in pairs])
    steps = np.linalg.norm(lab.reshape(-1, 3)[first] - lab.reshape(-1, 3)[second], axis=1) * nearness
    return first, second, _SMOOTHNESS * nearness / (1 + (steps / (1.0 + 2 * np.median(steps))) ** 2)


def _cut(odds: Floats, first: Any, second: Any, costs: Floats) -> Mask:
    """The labelling of least cost, by maximum flow."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    count = len(odds)
    pixels, source, sink = np.arange(count), count, count + 1
    starts = np.r_[first, second, np.where(odds > 0, source, pixels)].astype(np.int32)
    ends = np.r_[second, first, np.where(odds > 0, pixels, sink)].astype(np.int32)
    capacities = np.rint(4 * np.r_[costs, costs, np.abs(odds)]).astype(np.int32)
    graph = csr_array((capacities, (starts, ends)), (count + 2, count + 2))
    spare = (graph - maximum_flow(graph, source, sink).flow) > 0
    return np.isin(pixels, breadth_first_order(spare, source, return_predecessors=False))


def _joined_to_face(person: Mask, portrait: Portrait) -> Mask:
    """The piece that holds the face, with its small holes filled."""
    labels = cv2.connectedComponents(person.astype(np.uint8))[1]
    x, y = np.clip(portrait.points[OUTLINE, :2].mean(axis=0), 0, np.subtract(portrait.size, 1)).astype(int)
    rest = (~person | (labels != labels[y, x])).astype(np.uint8)
    _, pieces, sizes, _ = cv2.connectedComponentsWithStats(rest, connectivity=4)
    holes = sizes[:, cv2.CC_STAT_AREA] < _SMALLEST_HOLE * portrait.pixels_per_cm**2
    return (rest == 0) | holes[np.asarray(pieces, np.intp)]
