"""From evidence to channels: each is a mean of its witnesses, and one may have to vouch for another.

A furrow counts only with some movement of its muscle, since light, glasses and hair draw lines too.
"""

from collections.abc import Mapping

from mien.tracking.reading.parameters import READING, Span

Side = Mapping[str, float]  # one side's measures, or its scores under names without the side
_OVER = 1.15  # a little past full, so that a mix of templates can still be full
# What the built-in head does at a full channel, by the same landmarks. The channels are solved against it.
_BROW_DOWN_MM, _SMILE_WIDTH_MM = 3.8, 19.0
_JAW_GAP_MM, _LIP_GAP_MM, _PARTING_MM, _SMILE_CLOSING_MM = 36.0, 6.0, 2.0, 2.0
# Channels for which the network, less its rest, is the only witness.
PLAIN = ("jawForward", "jawLeft", "jawRight", "mouthLeft", "mouthRight", "mouthRollLower", "mouthRollUpper")


def _rise(value: float, span: Span, most: float = _OVER) -> float:
    share = (value - span[0]) / (span[1] - span[0])
    return 0.0 if share < 0 else most if share > most else share


def gate(value: float, span: Span = (0.03, 0.3)) -> float:
    return _rise(value, span, 1.0)


def brows(seen: Side, scores: Side) -> dict[str, float]:
    inner, outer = seen["inner_brow_up"], seen["outer_brow_up"]
    lower, knit = _rise(-inner, READING.brow_lower), _rise(-seen["inner_brow_out"], READING.brow_knit)
    score, slant = _rise(scores["browDown"], READING.score), _rise(inner - outer, READING.brow_slant)
    motion = max(lower, knit, score, slant)
    furrow = _rise(seen["glabella_furrow"], READING.glabella_furrow) * gate(motion)
    arched = gate(outer, (2.0, 5.0))  # brows that are raised along their length are not knitted
    down = min(0.5 * motion + 0.25 * (lower + knit + score + furrow), _OVER) * (1 - arched)
    # Lowering and raising at once leave the inner brow in place, and slant it.
    against = _BROW_DOWN_MM * down * gate(inner + (inner - outer) / 2, (-0.5, 1.5))
    return {
        "browDown": down,
        "browInnerUp": _rise(inner + against, READING.brow_raise),
        "browOuterUp": min(
            0.8 * _rise(outer, READING.brow_raise) + 0.4 * _rise(scores["browOuterUp"], READING.score), _OVER
        ),
    }


def eye(seen: Side, scores: Side, closure: float) -> dict[str, float]:
    """`closure` is the share of the resting lid gap that is gone."""
    lower_lid, score = (
        _rise(seen["lower_lid"], READING.lower_lid),
        _rise(2 * scores["eyeSquint"], READING.score),
    )
    # In a look down the upper lid narrows the gap, and the network sees the gaze.
    narrow = _rise(closure - max(scores["eyeLookDown"], 0), READING.lid_narrow)
    return {
        "eyeSquint": (narrow + lower_lid + score) / 3 * gate(closure),
        "eyeWide": (_rise(seen["lid_gap"], READING.lid_wide) + _rise(scores["eyeWide"], READING.score)) / 2,
    }


def lower_face(seen: Side, scores: Side, brow_down: float) -> dict[str, float]:
    gap, width = max(seen["lip_gap"], 0), 2 * seen["corner_out"]
    shut = 1 - gate(gap, READING.lips_shut)
    folds = _rise(seen["nose_furrow"], READING.nose_furrow) + _rise(
        seen["bridge_furrow"], READING.bridge_furrow
    )
    lower_lid, lip = (
        _rise(seen["lower_lid"], READING.lower_lid),
        _rise(seen["lip_raise"] - 0.1 * gap, READING.lip_raise),
    )
    # Glasses slide over the cheeks in a turn, and move neither lid nor mouth.
    vouched = gate(
        lower_lid + lip + _rise(seen["corner_lift"], READING.smile_lift) * gate(scores["mouthSmile"])
    )
    cheek = _rise(seen["cheek_up"], READING.cheek_raise) * vouched

    smile = _smile(seen, scores, gap, width)
    smile *= 1 - min(brow_down, folds, 1) * (1 - gate(width, (7, 14)))  # a snarl lifts the corners too
    spare_width = width - _SMILE_WIDTH_MM * smile
    unsmiling = 1 - gate(smile, READING.sneer_smile)
    lifted = (lip + brow_down + cheek) / 3
    sneer = (
        min(0.7 * folds + 0.55 * lifted, _OVER)
        * gate(folds, (0.1, 0.4))
        * gate(lifted, (0.02, 0.15))
        * unsmiling
    )

    arch = _rise(seen["chin_furrow"], READING.chin_furrow)
    droop = _rise(READING.droop_per_gap * gap - seen["corner_curl"], READING.droop)
    chin = _rise(seen["chin_up"] + 0.25 * seen["lip_gap"], READING.chin_raise) * (1 - gate(gap, (2, 9)))
    shrug = _rise(scores["mouthShrugLower"], READING.score)
    thin = _rise(-seen["lip_thickness"] - 0.2 * max(width, 0), READING.lip_thinning)
    dimple = _rise(spare_width / 2, READING.dimple_out) * shut * (1 - gate(droop))
    dimple = (dimple + _rise(seen["dimple_furrow"], READING.dimple_furrow) * gate(dimple)) / 2
    under_eye = _rise(seen["eye_furrow"], READING.eye_furrow) * vouched
    return {
        "mouthSmile": smile,
        "mouthStretch": _rise(spare_width - 5 * dimple, READING.stretch_width),
        "mouthDimple": dimple,
        "mouthFrown": min(droop * (0.75 + 0.75 * arch), _OVER) * (1 - gate(smile)),
        "mouthShrugLower": min((chin + shrug + arch * gate(chin + shrug + droop)) / 2, _OVER) * unsmiling,
        "mouthPress": (thin + _rise(2 * scores["mouthPress"], READING.score)) / 2 * shut * unsmiling,
        "noseSneer": sneer,
        "cheekSquint": min(0.7 * cheek + 0.5 * under_eye + 0.3 * lower_lid * gate(cheek + under_eye), _OVER),
        "mouthUpperUp": lip,
    }


def _smile(seen: Side, scores: Side, gap: float, width: float) -> float:
    score, wide = _rise(scores["mouthSmile"], (0.06, 1)), _rise(width, READING.smile_width)
    strength = wide + READING.smile_by_score * (score - wide)
    return strength * gate(seen["corner_lift"] + READING.jaw_drag * gap, READING.smile_lift) * gate(score)


def lips(gap: float, width: float, chin: float, both: Side, scores: Side) -> dict[str, float]:
    """Jaw, lips and funnel share the lip gap, so that the avatar's lips part as far as the performer's.

    `both` holds the two sides' mean channels.
    """
    narrow, kiss = _rise(-width, READING.narrow_width), _rise(scores["mouthPucker"], READING.score)
    pucker = (kiss + narrow * gate(kiss)) / 2 * gate(-width, (0, 2.5))
    parted, smile = gate(gap, READING.lips_shut), both["mouthSmile"]
    spare = max(gap - _PARTING_MM * gate(gap, (-0.5, 2.5)), 0) + _SMILE_CLOSING_MM * smile * parted
    channels = {
        "mouthFunnel": max(narrow - pucker, 0),
        "mouthUpperUp": both["mouthUpperUp"],
        "mouthLowerDown": (0.3 + smile / 2) * gate(gap, (0, 12)),
    }
    for name, wanted in channels.items():  # each may take half of what is left
        channels[name] = min(wanted, spare / 2 / _LIP_GAP_MM)
        spare -= _LIP_GAP_MM * channels[name]
    # A jaw that drops behind shut lips takes the chin with it, and the lips must close over it.
    behind = min(_rise(scores["jawOpen"], READING.score, 1), _rise(-chin, READING.chin_drop)) * (1 - parted)
    return channels | {"jawOpen": spare / _JAW_GAP_MM + behind, "mouthClose": behind, "mouthPucker": pucker}
