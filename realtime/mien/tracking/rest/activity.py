"""How far from relaxed each half of a face looks, with no rest to compare it to."""

import math

from mien.face import CHANNELS
from mien.tracking.reading.evidence import Sample
from mien.tracking.reading.skin import FURROWS, furrow_depths
from mien.tracking.rest.parameters import REST

_SCORES = (
    "browDown", "browInnerUp", "browOuterUp", "mouthSmile", "mouthPucker", "mouthPress", "mouthRoll",
    "mouthShrugLower", "mouthFrown", "eyeWide",
)  # fmt: skip
_INDICES = {stem: [at for at, name in enumerate(CHANNELS) if name.startswith(stem)] for stem in _SCORES}
_USUAL_WIDTH_MM = 52.0
_GAP_MM = 8.0  # the lip gap that is as active as a full smile


def activity(sample: Sample) -> tuple[float, float]:
    """The upper half's, and the lower's. Infinite where no face's build could explain it."""
    reading = sample.reading.tolist()
    down, inner, outer, smile, pucker, press, roll, shrug, frown, wide = (
        sum(reading[at] for at in indices) / len(indices) for indices in _INDICES.values()
    )
    gap, turn = max(sample.distance("lip_gap").item(0), 0), math.hypot(*sample.turn.tolist())
    mouth = (smile, pucker, max(press, roll))
    calm_mouth = gap < REST.most_lip_gap_mm and all(map(float.__lt__, mouth, REST.most_scores))
    brows = max(down / REST.most_brows[0], max(inner, outer) / REST.most_brows[1])
    calm_brows = brows < (1 if calm_mouth else REST.busy_mouth_factor) and sample.eyes_open
    if turn > REST.most_turn or not (calm_mouth or calm_brows):
        return math.inf, math.inf
    furrows = dict(
        zip(FURROWS, (REST.per_furrow * furrow_depths(sample.valleys).mean(axis=1)).tolist(), strict=True)
    )
    upper = max(down, inner, outer) + wide + furrows["glabella_furrow"]
    lower = smile + gap / _GAP_MM + max(pucker / 2, press, roll, shrug / 2, frown)
    lower += furrows["nose_furrow"] + furrows["chin_furrow"] / 2
    width, curl = float(sample.distance("corner_out").sum()), float(sample.distance("corner_curl").mean())
    lower += REST.per_mm[0] * (width * sample.units.item(0) - _USUAL_WIDTH_MM) - REST.per_mm[1] * curl
    turned = REST.per_degree * turn
    return upper + turned if calm_brows else math.inf, lower + turned if calm_mouth else math.inf
