"""The rules for brows, cheeks, nose and mouth: each channel is a weighted sum of its evidence.

Lengths are millimetres. `lids.py` has the rules for the eyes.
"""

from collections.abc import Mapping

from mien.tracking.reading.curves import backed, ramp, rise, unless
from mien.tracking.reading.parameters import READING

Side = Mapping[str, float]  # one side's evidence, or its scores under names without the side

# How far the built-in head moves at a full channel, by the same landmarks. The channels are solved against
# these, so that the avatar moves as far as the performer did.
_BROW_DOWN_MM, _SMILE_WIDTH_MM, _DIMPLE_WIDTH_MM, _JAW_WIDTH_MM = 3.8, 19.0, 5.0, 1.5
_JAW_GAP_MM, _LIP_GAP_MM, _PARTING_MM = 35.0, 7.0, 2.0
# As the lip gap grows over this span, the funnel's share of it goes back to the jaw.
_WIDE_GAP_MM = (10.0, 28.0)
_TEETH_MM = (24.0, 34.0)  # over this span, the lip gap becomes too wide for clenched teeth to fill

# How far other measures move in plain speech, for each millimetre that the lips part.
_LIP_RISE_PER_GAP, _CORNER_FALL_PER_GAP, _CURL_PER_GAP, _CHIN_FALL_PER_GAP = 0.1, 0.16, 0.13, 0.6
_GAP_PER_JAW_SCORE = 60.0
# The lips' thinning and the corners' rise, for each millimetre that the mouth widens.
_THINNING_PER_WIDTH, _CURL_PER_WIDTH = 0.2, 0.08

PLAIN = ("jawForward", "jawLeft", "jawRight", "mouthLeft", "mouthRight", "mouthRollLower", "mouthRollUpper")
"""The channels for which the network's score is the only evidence."""


def brows(seen: Side, scores: Side) -> dict[str, float]:
    inner, outer = seen["inner_brow_up"], seen["outer_brow_up"]
    lower, knit = rise(-inner, READING.brow_lower), rise(-seen["inner_brow_out"], READING.brow_knit)
    score, slant = rise(scores["browDown"], READING.score), rise(inner - outer, READING.brow_slant)
    motion = max(lower, knit, score, slant)
    furrow = backed(_furrow(seen, "glabella_furrow", READING.glabella_furrow), motion)
    by_motion, by_furrow, by_each = READING.brow_down_weights
    down = min(by_motion * motion + by_furrow * furrow + by_each * (lower + knit + score), 1.0)
    down *= unless(rise(outer, READING.brow_raise))  # brows that are raised along their length are not knit
    down *= 1 - _glasses(seen) / 2  # their upper rims pass for lowered brows
    # Lowering and raising at once leave the inner brow in place, and slant it.
    against = min(_BROW_DOWN_MM * down, READING.support * max(inner + (inner - outer) / 2, 0.0))
    return {
        "browDown": down,
        "browInnerUp": _raised(inner + against, scores["browInnerUp"]),
        "browOuterUp": _raised(outer, scores["browOuterUp"]),
    }


def lower_face(seen: Side, scores: Side, brow_down: float) -> dict[str, float]:
    """One side's channels of the cheek, nose and mouth corner.

    It also returns `browDown`, reduced in a broad smile, which tugs at the brow.
    """
    gap, width = max(seen["lip_gap"], 0.0), 2 * seen["corner_out"]
    folds = _furrow(seen, "nose_furrow", READING.nose_furrow)
    folds = folds + _furrow(seen, "bridge_furrow", READING.bridge_furrow)
    smile = _smile(seen, scores, gap, width)
    smile *= 1 - min(brow_down, folds) * (1 - min(rise(width, READING.snarl_width), 1.0))
    lip = rise(seen["lip_raise"] - _LIP_RISE_PER_GAP * gap - READING.lip_per_smile * smile, READING.lip_raise)
    # The rims of glasses draw folds, and pass for lowered brows. They run up the bridge to between the brows.
    rims = ramp(min(seen["bridge_furrow"], seen["glabella_furrow"]), READING.glasses_rims)
    fall = rise(-seen["inner_brow_up"] - rims * READING.glasses_brow_fall, READING.brow_lower)
    brow = max(fall, rise(scores["browDown"], READING.score) * (1 - rims))
    by_folds, by_motion = READING.sneer_weights
    sneer = min(by_folds * backed(folds, lip + brow) + by_motion * backed(lip + brow, folds), 1.0)
    return {
        "browDown": brow_down * (1 - min(smile, 1.0) ** 2),
        "noseSneer": sneer * unless(smile),
        "cheekSquint": _cheek(seen, lip + smile),
        "mouthUpperUp": lip * (1 - READING.lip_in_smile * min(smile, 1.0)),
        **_corners_and_chin(seen, scores, smile, max(lip, sneer)),
    }


def lips(gap: float, width: float, chin: float, both: Side, scores: Side) -> dict[str, float]:
    """Jaw, lips and funnel share the lip gap, so that the avatar's lips part as far as the performer's.

    `both` holds the two sides' mean channels. A wide mouth narrows less, or its "o" would be a diamond.
    """
    parted, smile = _parted(gap), both["mouthSmile"]
    lost = _JAW_WIDTH_MM * parted - width
    # Funnel and pucker share the narrowing, so it goes on past one channel's full scale.
    narrow = (rise(lost, READING.narrow_width) + ramp(lost / READING.narrow_width, (1, 2))) * unless(smile)
    kiss, wide = rise(scores["mouthPucker"], READING.score), ramp(gap, _WIDE_GAP_MM)
    spare = max(gap - _PARTING_MM, 0.0) + _PARTING_MM * smile * parted
    bared = ramp(gap - _GAP_PER_JAW_SCORE * max(scores["jawOpen"], 0.0), READING.bared_teeth)
    bared *= unless(narrow) * (1 - ramp(gap, _TEETH_MM))
    channels = {
        "mouthFunnel": min(narrow * (1 - kiss / 2), 1 - wide / 2),
        "mouthUpperUp": max(both["mouthUpperUp"], bared / 2),
        "mouthLowerDown": max((1 / 3 + smile / 2) * ramp(gap, (0, _WIDE_GAP_MM[0])) * (1 - wide), bared),
        "mouthShrugUpper": rise(scores["mouthShrugUpper"], READING.score),
    }
    for name, wanted in channels.items():  # each may take half of what is left
        channels[name] = min(wanted, spare / 2 / _LIP_GAP_MM)
        spare = spare - _LIP_GAP_MM * channels[name] * (1 - wide * (name == "mouthFunnel"))
    # The narrowing that the funnel left is a pucker, unless the corners are down and the network sees none.
    left = narrow - channels["mouthFunnel"]
    pucker = max(left * unless(both["mouthFrown"]), min((left + kiss) / 2, narrow), backed(left, kiss))
    pucker = min(pucker, READING.unseen_pucker + READING.support * kiss)
    pucker = min(pucker, max(READING.headroom - channels["mouthFunnel"] - wide / 2, 0.0))
    # A jaw that drops behind shut lips takes the chin with it, and the lips must close over it.
    behind = min(rise(scores["jawOpen"], READING.score), rise(-chin, READING.chin_drop)) * (1 - parted)
    return channels | {"jawOpen": spare / _JAW_GAP_MM + behind, "mouthClose": behind, "mouthPucker": pucker}


def lifted_chin(chin: float, gap: float) -> float:
    """The chin's rise, less the part that is explained by a closing jaw."""
    return chin + _CHIN_FALL_PER_GAP * min(gap, 0.0)


def _parted(gap: float) -> float:
    return min(rise(gap, READING.lips_apart), 1.0)


def _glasses(seen: Side) -> float:
    """How surely the face has put on glasses since rest, from 0 to 1.

    The sign is a new line across the nose that is darker than a fold of skin can be.
    """
    return ramp(seen["bridge_furrow"], READING.glasses_line)


def _furrow(seen: Side, name: str, full: float) -> float:
    return rise(seen[name], full) * (1 - _glasses(seen))


def _raised(millimetres: float, score: float) -> float:
    by_rise, by_score = READING.brow_up_weights
    return by_rise * rise(millimetres, READING.brow_raise) + by_score * rise(score, READING.score)


def _smile(seen: Side, scores: Side, gap: float, width: float) -> float:
    """The strength of one side's smile.

    The corners' rise counts as well as the width, since speech narrows a smiling mouth. A smile needs both
    that rise and the network's score, because a mouth that only widens is a stretch or a shout.
    """
    lift = rise(seen["corner_lift"] + _CORNER_FALL_PER_GAP * gap, READING.smile_rise)
    shape, score = max(rise(width, READING.smile_width), lift), max(scores["mouthSmile"], 0.0)
    strength = shape + READING.smile_by_score * (score - shape)
    return backed(backed(strength, lift), score)


def _cheek(seen: Side, mouth: float) -> float:
    """One side's cheek squint.

    The skin's evidence counts only if the lid or the `mouth` moves too, because glasses slide over the cheek
    in a turn but move neither.
    """
    lower_lid = rise(seen["lower_lid"], READING.lower_lid)
    flow, furrow = (
        rise(seen["cheek_up"], READING.cheek_raise),
        _furrow(seen, "eye_furrow", READING.eye_furrow),
    )
    by_flow, by_furrow, by_lid = READING.cheek_weights
    skin = backed(by_flow * flow + by_furrow * furrow, lower_lid / 2 + mouth)
    return skin + by_lid * backed(lower_lid, skin)


def _corners_and_chin(seen: Side, scores: Side, smile: float, bared: float) -> dict[str, float]:
    """One side's channels of the mouth corner, the chin and pressed lips.

    Smile, dimple and stretch share the mouth's width. `bared` is how far the upper lip is lifted.
    """
    gap, width = max(seen["lip_gap"], 0.0), 2 * seen["corner_out"]
    shut, unsmiling = 1 - _parted(gap), unless(smile)
    arch = rise(seen["chin_furrow"], READING.chin_furrow)
    # Parting lips carry their middle down; corners that keep up with it in a grimace are pulled down.
    expected = _CURL_PER_GAP * gap * min(max(arch, bared), 1.0) + _CURL_PER_WIDTH * min(width, 0.0)
    droop = rise(expected - seen["corner_curl"], READING.droop)
    frown = READING.frown_weights[0] * droop + READING.frown_weights[1] * backed(arch, droop)
    thin = rise(-seen["lip_thickness"] - _THINNING_PER_WIDTH * max(width, 0.0), READING.lip_thinning)
    shrug = rise(scores["mouthShrugLower"], READING.score)
    chin = rise(lifted_chin(seen["chin_up"], seen["lip_gap"]), READING.chin_raise)
    chin = chin * shut * unless(rise(-scores["mouthShrugLower"], READING.score))
    # Smooth skin gives a doubtful flow, so half of it counts only with some change of the lips.
    raised_chin = READING.chin_weights[0] * (chin + backed(chin, thin + droop + arch + shrug)) / 2
    raised_chin = raised_chin + READING.chin_weights[1] * (shrug + backed(arch, chin + shrug + droop))
    spare = width - _SMILE_WIDTH_MM * smile - _JAW_WIDTH_MM * (1 - shut)
    pit = backed(rise(seen["dimple_furrow"], READING.dimple_furrow), rise(width, READING.stretch_width))
    by_width, by_pit = READING.dimple_weights
    dimple = (by_width * rise(spare, _DIMPLE_WIDTH_MM) + by_pit * pit * unsmiling) * shut * unless(droop)
    spare = spare - _DIMPLE_WIDTH_MM * dimple
    return {
        "mouthSmile": smile
        - min(max(-spare, 0.0), _DIMPLE_WIDTH_MM * dimple, _SMILE_WIDTH_MM * smile) / _SMILE_WIDTH_MM,
        "mouthStretch": rise(spare, READING.stretch_width),
        "mouthDimple": dimple,
        "mouthFrown": min(frown, 1.0) * unsmiling,
        "mouthShrugLower": min(raised_chin, 1.0) * unsmiling,
        "mouthPress": (thin + rise(2 * scores["mouthPress"], READING.score)) / 2 * shut * unsmiling,
    }
