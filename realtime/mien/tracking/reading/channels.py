"""From evidence to channels: each is a mean of its witnesses, and one may have to vouch for another.

A furrow counts only with some movement of its muscle, since light, glasses and hair draw lines too.
"""

from collections.abc import Mapping

from mien.tracking.reading.parameters import READING, Span

Side = Mapping[str, float]  # one side's measures, or its scores under names without the side
_OVER = 1.15  # a little past full, so that a mix of templates can still be full
# What the built-in head does at a full channel, by the same landmarks. The channels are solved against it.
_BROW_DOWN_MM, _SMILE_WIDTH_MM, _DIMPLE_WIDTH_MM, _JAW_WIDTH_MM = 3.8, 19.0, 5.0, 1.5
_JAW_GAP_MM, _LIP_GAP_MM, _PARTING_MM, _SMILE_CLOSING_MM = 35.0, 7.0, 2.0, 2.0
_WIDE_GAP_MM = (10.0, 28.0)  # the lip gap over which its funnel comes to add nothing to the jaw
_TEETH_MM = (24.0, 34.0)  # a lip gap that clenched teeth cannot fill
_LEAST_WIDTH_MM = 3.0  # keeps a ratio to the width finite
# Channels for which the network, less its rest, is the only witness.
PLAIN = ("jawForward", "jawLeft", "jawRight", "mouthLeft", "mouthRight", "mouthRollLower", "mouthRollUpper")


def _rise(value: float, span: Span, most: float = _OVER) -> float:
    share = (value - span[0]) / (span[1] - span[0])
    return 0.0 if share < 0 else most if share > most else share


def gate(value: float, span: Span = (0.03, 0.3)) -> float:
    return _rise(value, span, 1.0)


def _furrow(seen: Side, name: str, span: Span) -> float:
    """A line across the nose that is darker than skin can fold is glasses, which draw the others too."""
    return _rise(seen[name], span) * (1 - gate(seen["bridge_furrow"], READING.glasses_line))


def _raised(flow: float, score: float) -> float:
    return min(0.85 * _rise(flow, READING.brow_raise) + 0.3 * _rise(score, READING.score), _OVER)


def brows(seen: Side, scores: Side) -> dict[str, float]:
    inner, outer = seen["inner_brow_up"], seen["outer_brow_up"]
    lower, knit = _rise(-inner, READING.brow_lower), _rise(-seen["inner_brow_out"], READING.brow_knit)
    score, slant = _rise(scores["browDown"], READING.score), _rise(inner - outer, READING.brow_slant)
    motion = max(lower, knit, score, slant)
    furrow = _furrow(seen, "glabella_furrow", READING.glabella_furrow) * gate(motion)
    arched = gate(outer, (2.0, 5.0))  # brows that are raised along their length are not knitted
    down = min(0.5 * motion + 0.35 * furrow + 0.2 * (lower + knit + score), _OVER) * (1 - arched)
    # Lowering and raising at once leave the inner brow in place, and slant it.
    against = _BROW_DOWN_MM * down * gate(inner + (inner - outer) / 2, (-0.5, 1.5))
    return {
        "browDown": down,
        "browInnerUp": _raised(inner + against, scores["browInnerUp"]),
        "browOuterUp": _raised(outer, scores["browOuterUp"]),
    }


def eye(seen: Side, scores: Side, closure: float, smile: float) -> dict[str, float]:
    """`closure` is the share of the resting lid gap that is gone. A smile narrows it by the cheeks."""
    lower_lid, score = (
        _rise(seen["lower_lid"], READING.lower_lid),
        _rise(2 * scores["eyeSquint"], READING.score),
    )
    # In a look down the upper lid narrows the gap, and the network sees the gaze.
    narrow = _rise(closure - max(scores["eyeLookDown"], 0), READING.lid_narrow)
    return {
        "eyeSquint": (narrow + lower_lid + score) / 3 * gate(closure) * (1 - smile / 2),
        "eyeWide": (_rise(seen["lid_gap"], READING.lid_wide) + _rise(scores["eyeWide"], READING.score)) / 2,
    }


def lower_face(seen: Side, scores: Side, brow_down: float) -> dict[str, float]:
    gap, width = max(seen["lip_gap"], 0), 2 * seen["corner_out"]
    lip = _rise(seen["lip_raise"] - READING.raise_per_gap * gap, READING.lip_raise)
    folds = _furrow(seen, "nose_furrow", READING.nose_furrow)
    folds += _furrow(seen, "bridge_furrow", READING.bridge_furrow)
    smile = _smile(seen, scores, gap, width)
    smile *= 1 - min(brow_down, folds, 1) * (1 - gate(width, READING.snarl_width))
    unsmiling = 1 - gate(smile, READING.sneer_smile)
    cheek, raised_cheek = _cheek(seen, scores, lip)
    lifted = (lip + brow_down + cheek) / 3
    sneer = min(0.7 * folds + 0.55 * lifted, _OVER) * gate(folds, (0.1, 0.4)) * gate(lifted, (0.02, 0.15))
    channels = {"browDown": brow_down * (1 - 0.7 * gate(smile, (0.3, 0.7)))}  # a broad smile tugs at them
    channels |= {"noseSneer": sneer * unsmiling, "cheekSquint": raised_cheek, "mouthUpperUp": lip}
    return channels | _corners_and_chin(seen, scores, smile, max(lip, sneer))


def _cheek(seen: Side, scores: Side, lip: float) -> tuple[float, float]:
    """The cheek's flow, and the channel. Glasses slide over it in a turn, but move neither lid nor mouth."""
    lower_lid = _rise(seen["lower_lid"], READING.lower_lid)
    vouched = gate(
        lower_lid + lip + _rise(seen["corner_lift"], READING.lip_raise) * gate(scores["mouthSmile"])
    )
    flow = _rise(seen["cheek_up"], READING.cheek_raise) * vouched
    furrow = _furrow(seen, "eye_furrow", READING.eye_furrow) * vouched
    return flow, min(0.8 * flow + 0.5 * furrow + 0.3 * lower_lid * gate(flow + furrow), _OVER)


def _corners_and_chin(seen: Side, scores: Side, smile: float, bared: float) -> dict[str, float]:
    """Smile, dimple and stretch share the mouth's width. `bared` is how far the upper lip is lifted."""
    gap, width = max(seen["lip_gap"], 0), 2 * seen["corner_out"]
    shut, unsmiling = 1 - gate(gap, READING.lips_shut), 1 - gate(smile, READING.sneer_smile)
    arch = _rise(seen["chin_furrow"], READING.chin_furrow)
    # Parting lips carry their middle down; corners that keep up with it in a grimace are pulled down.
    expected = READING.droop_per_gap * gap * gate(max(arch, bared), (0.2, 0.6))
    droop = _rise(expected + READING.droop_per_narrowing * min(width, 0) - seen["corner_curl"], READING.droop)
    frown = droop * (0.85 + 0.6 * arch) + 0.3 * arch * gate(droop, (0, 0.2))
    thin = _rise(-seen["lip_thickness"] - READING.thinning_per_width * max(width, 0), READING.lip_thinning)
    shrug = _rise(scores["mouthShrugLower"], READING.score)
    # A jaw that only closes lifts the chin too, and leaves the lips as they were.
    chin = _rise(seen["chin_up"] + READING.chin_per_gap * seen["lip_gap"], READING.chin_raise)
    chin *= (1 - gate(gap, (2, 9))) * gate(thin + droop + arch + shrug)
    spare = width - _SMILE_WIDTH_MM * smile - _JAW_WIDTH_MM * (1 - shut)
    pit = _rise(seen["dimple_furrow"], READING.dimple_furrow) * gate(seen["corner_out"], READING.dimple_out)
    dimple = 0.5 * _rise(spare / 2, READING.dimple_out) + 0.8 * pit * (1 - gate(smile, (0.35, 0.6)))
    dimple = min(dimple * shut * (1 - gate(droop)), _OVER)
    spare -= _DIMPLE_WIDTH_MM * dimple
    return {
        "mouthSmile": max(smile + min(spare, 0) * gate(dimple) / _SMILE_WIDTH_MM, 0),
        "mouthStretch": _rise(spare, READING.stretch_width),
        "mouthDimple": dimple,
        "mouthFrown": min(frown, _OVER) * (1 - gate(smile)),
        "mouthShrugLower": min(0.7 * chin + 0.45 * (shrug + arch * gate(chin + shrug + droop)), _OVER)
        * unsmiling,
        "mouthPress": (thin + _rise(2 * scores["mouthPress"], READING.score)) / 2 * shut * unsmiling,
    }


def _smile(seen: Side, scores: Side, gap: float, width: float) -> float:
    """By the corners' rise too, since speech narrows a smiling mouth."""
    lift, score = seen["corner_lift"] + READING.jaw_drag * gap, _rise(scores["mouthSmile"], (0.06, 1))
    shape = max(_rise(width, READING.smile_width), _rise(lift, READING.smile_rise))
    strength = shape + READING.smile_by_score * (score - shape)
    return strength * gate(lift / max(width, _LEAST_WIDTH_MM), READING.smile_lift) * gate(score, (0.03, 0.2))


def lips(gap: float, width: float, chin: float, both: Side, scores: Side) -> dict[str, float]:
    """Jaw, lips and funnel share the lip gap, so that the avatar's lips part as far as the performer's.

    `both` holds the two sides' mean channels. A wide mouth narrows less, or its "o" would be a diamond.
    """
    parted, smile = gate(gap, READING.lips_shut), both["mouthSmile"]
    narrow = _rise(_JAW_WIDTH_MM * parted - width, READING.narrow_width, 2 * _OVER) * (1 - gate(smile))
    kiss = _rise(scores["mouthPucker"], READING.score)
    spare = max(gap - _PARTING_MM * gate(gap, (-0.5, 2.5)), 0) + _SMILE_CLOSING_MM * smile * parted
    wide = gate(gap, _WIDE_GAP_MM)
    bared = _rise(gap - READING.gap_per_jaw_score * max(scores["jawOpen"], 0), READING.bared_teeth)
    bared *= (1 - gate(narrow)) * (1 - gate(gap, _TEETH_MM))
    channels = {
        "mouthFunnel": min(narrow * (1 - kiss / 2), _OVER - wide / 2),
        "mouthUpperUp": max(both["mouthUpperUp"], bared / 2),
        "mouthLowerDown": max((0.3 + smile / 2) * gate(gap, (0, 12)) * (1 - wide), bared),
        "mouthShrugUpper": _rise(scores["mouthShrugUpper"], READING.score),
    }
    for name, wanted in channels.items():  # each may take half of what is left
        channels[name] = min(wanted, spare / 2 / _LIP_GAP_MM)
        spare -= _LIP_GAP_MM * channels[name] * (1 - wide * (name == "mouthFunnel"))
    # The narrowing that the funnel left is a pucker, unless the corners are down and the network sees none.
    pucker = (narrow - channels["mouthFunnel"]) * max(gate(kiss), 1 - gate(both["mouthFrown"]))
    pucker = min(
        max(pucker, (pucker + kiss) / 2 * gate(narrow)), READING.unseen_pucker + 3 * kiss, 1.25 * narrow
    )
    pucker = min(pucker, _OVER - (channels["mouthFunnel"] + wide / 2) * gate(gap, (4, 14)))
    # A jaw that drops behind shut lips takes the chin with it, and the lips must close over it.
    behind = min(_rise(scores["jawOpen"], READING.score, 1), _rise(-chin, READING.chin_drop)) * (1 - parted)
    return channels | {"jawOpen": spare / _JAW_GAP_MM + behind, "mouthClose": behind, "mouthPucker": pucker}
