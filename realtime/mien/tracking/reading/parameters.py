"""Tuned numbers of reading a keyframe.

A span is the evidence at which a witness starts to count, and that at which it counts in full. A lower start
shows fainter expressions, and more noise; a lower end reaches full sooner, and tells strong from
moderate less. Lengths are millimetres, and furrows per cent of brightness.
Scores are the network's, from rest.
"""

from dataclasses import dataclass

Span = tuple[float, float]


@dataclass(frozen=True)
class ReadingParameters:
    turn_unit: tuple[float, float] = (30.0, 14.0)
    """Degrees of yaw and of pitch from rest that count as one turn. Less leaks less, and dulls a turned
    face."""
    turn_doubt_mm: float = 1.0
    """Factor on each measure's error in one turn, which is taken for no movement. The same trade."""
    turn_doubt_score: float = 0.22
    """The same for a score."""
    asymmetry_mm: float = 0.7
    """Half the difference between the sides that is taken for noise. More is steadier, and hides smirks."""
    readable_yaw: Span = (52.0, 68.0)
    """Degrees from the camera over which the channels ease to rest. More goes on reading, and guesses."""
    readable_pitch: Span = (34.0, 46.0)
    """The same, up and down."""
    far_eye_yaw: Span = (28.0, 42.0)
    """Degrees over which the far eye comes to follow the near one. More keeps winks, and false ones."""
    usual_score: float = 0.08
    """Taken for rest while a face's own is unknown. More hides its build, and faint expressions."""
    score: Span = (0.06, 0.8)
    """Any score that is a witness."""

    brow_raise: Span = (0.6, 8.0)
    """Flow up at the inner or outer brow."""
    brow_lower: Span = (0.7, 3.8)
    """Flow down at the inner brow."""
    brow_knit: Span = (0.3, 2.0)
    """Flow inward at the inner brow."""
    brow_slant: Span = (1.5, 6.0)
    """The inner brow's rise over the outer's, as in grief."""
    glabella_furrow: Span = (0.04, 0.3)
    """Vertical lines between the brows."""
    lid_wide: Span = (0.7, 3.2)
    """Growth of the lid gap."""
    lid_narrow: Span = (0.1, 0.45)
    """Share of the lid gap that a squint takes."""
    lower_lid: Span = (0.25, 1.6)
    """The lower lid's rise."""
    shut_share: float = 0.9
    """Share of the lid gap that is gone in a shut eye. Less shuts sooner, also in a look down."""
    squint_closure: float = 0.3
    """Closure that a full squint accounts for. More keeps squints out of blinks, and opens the avatar's
    eyes."""
    wink_lead: Span = (0.2, 0.42)
    """One eye's closure over the other's that makes a wink, in which the landmarks never quite meet."""
    look_down_gain: float = 1.25
    """Factor on the score, which the lid hides part of. More overstates a small glance."""

    cheek_raise: Span = (0.7, 4.0)
    """Flow up on the cheek."""
    eye_furrow: Span = (0.08, 0.6)
    """Lines under the eye."""
    nose_furrow: Span = (0.05, 0.55)
    """The top of the nasolabial fold."""
    bridge_furrow: Span = (0.04, 0.5)
    """Lines across the nose's bridge."""
    lip_raise: Span = (1.0, 6.0)
    """The upper lip's rise."""
    raise_per_gap: float = 0.1
    """Share of the lip gap by which it rises in plain speech."""
    glasses_line: Span = (1.2, 2.4)
    """The line across the bridge that is no furrow. Less ignores thinner frames, and the deepest sneers."""
    snarl_width: Span = (7.0, 14.0)
    """Growth of width under which corners that rise below a scowl are a snarl. More hides wicked grins."""
    sneer_smile: Span = (0.2, 0.5)
    """The smile that accounts for those folds. More shows a wrinkled nose in a laugh, and in plain smiles."""

    smiling_rest: Span = (0.2, 0.36)
    """The smile score of a found rest at which the plain score counts too. Less shows a smiling build."""
    smile_width: Span = (0.5, 18.0)
    """Growth of the mouth's width."""
    smile_lift: Span = (0.1, 0.5)
    """The corners' rise over that growth, without which a wide mouth is a stretch or a shout."""
    smile_rise: Span = (2.0, 16.0)
    """The corners' rise alone."""
    jaw_drag: float = 0.16
    """Share of the lip gap by which an opening jaw drags the corners down. More reads shouts as laughs."""
    smile_by_score: float = 0.35
    """The score's share in a smile. More shows faint smiles, and makes the avatar's wider than the user's."""
    stretch_width: Span = (0.5, 8.5)
    """Width beyond the smile's."""
    narrow_width: Span = (0.5, 8.5)
    """Loss of width, in a pucker or an "o"."""
    unseen_pucker: float = 0.25
    """The most pucker that narrowing gives where the network sees none. More mimics speech, and pouts."""
    droop: Span = (0.5, 2.6)
    """The corners' fall against the lips' middle."""
    droop_per_gap: float = 0.13
    """Share of the lip gap by which the corners rise against the lips' middle in plain speech."""
    droop_per_narrowing: float = 0.08
    """Share of a loss of width by which they fall, as when a smile ends. More hides pouting frowns."""
    chin_raise: Span = (0.6, 3.0)
    """Flow up on the chin."""
    chin_per_gap: float = 0.25
    """Share of the lip gap by which the chin falls in plain speech."""
    chin_drop: Span = (4.0, 25.0)
    """Flow down on the chin, behind shut lips."""
    chin_furrow: Span = (0.2, 1.1)
    """The arch under the lower lip."""
    lip_thinning: Span = (0.7, 3.2)
    """Loss of the red lips' height, beyond what widening takes."""
    thinning_per_width: float = 0.2
    """What widening takes, as a share of it."""
    dimple_out: Span = (0.5, 2.8)
    """A corner's move outward, beyond the smile's."""
    dimple_furrow: Span = (0.15, 0.8)
    """Lines at a corner."""
    gap_per_jaw_score: float = 60.0
    """The lip gap that the jaw's full score accounts for. More shows clenched teeth as an open jaw."""
    bared_teeth: Span = (7.0, 15.0)
    """The gap beyond that, which the lips make."""
    lips_shut: Span = (1.5, 6.0)
    """The lip gap over which shut-mouthed channels give way."""


READING = ReadingParameters()
