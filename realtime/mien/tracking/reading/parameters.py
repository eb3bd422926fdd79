"""Tuned numbers of reading measures as channels.

Most are a *full scale*: the change from rest at which one piece of evidence is 1. A smaller one shows fainter
expressions, and more noise. Lengths are millimetres, furrows are per cent of brightness, and scores are the
network's. The weights say how much each piece of evidence counts in a channel.
"""

from dataclasses import dataclass

Span = tuple[float, float]


@dataclass(frozen=True)
class ReadingParameters:
    knee: float = 0.18
    """The share of full scale under which evidence grows as its square. More is steadier at rest, and dulls
    faint expressions."""
    headroom: float = 1.15
    """The most that one piece of evidence gives. More lets it fill a channel alone, and passes its faults."""
    support: float = 2.7
    """How much doubtful evidence one unit of sure evidence lets count. More shows furrows with little
    movement, and amplifies that movement's noise."""
    exclusion: float = 0.65
    """The strength at which an expression has wholly silenced those that it mimics. Less keeps them apart
    sooner, and amplifies its noise."""
    score: float = 0.8
    """The full scale of a score."""
    least_score_range: float = 0.3
    """The least range that a score has above its rest. Less turns the network's noise into an expression."""
    flow_stiffness: float = 5.0
    """Squared levels a pixel, added to the texture's gradient. More is steadier, and misses plain skin."""
    flow_gain: float = 0.72
    """Factor on flow, which the coarse texture overstates. More follows brows and cheeks, and their noise."""
    turn_unit: tuple[float, float] = (30.0, 14.0)
    """Degrees of yaw and of pitch from rest that count as one turn. Less leaks less, and dulls a turned
    face."""
    turn_doubt_mm: float = 1.0
    """Factor on each measure's error in one turn, which is taken for no movement. More leaks less, and
    dulls a turned face."""
    turn_doubt_score: float = 0.28
    """A score's error in one turn. More has the same trade."""
    asymmetry_mm: float = 0.7
    """Half the difference between the sides that is taken for noise. More is steadier, and hides smirks."""
    readable_yaw: Span = (52.0, 68.0)
    """Degrees from the camera over which the channels ease to rest. More goes on reading, and guesses."""
    readable_pitch: Span = (34.0, 46.0)
    """The same, up and down."""

    brow_raise: float = 8.0
    """The rise of the inner or the outer brow."""
    brow_lower: float = 4.0
    """The fall of the inner brow."""
    brow_knit: float = 2.8
    """Its movement inward."""
    brow_slant: float = 6.5
    """The inner brow's rise over the outer's, as in grief."""
    glabella_furrow: float = 0.3
    """Vertical lines between the brows."""
    brow_up_weights: tuple[float, float] = (0.88, 0.3)
    """Of the brow's rise, and of the score."""
    brow_down_weights: tuple[float, float, float] = (0.52, 0.3, 0.23)
    """Of the strongest sign of movement, of the furrow, and of each of fall, knit and score."""

    lower_lid: float = 1.8
    """The lower lid's rise."""
    cheek_raise: float = 3.7
    """The cheek's rise."""
    eye_furrow: float = 0.6
    """Lines under the eye."""
    cheek_weights: tuple[float, float, float] = (0.78, 0.37, 0.38)
    """Of the cheek's rise, the lines and the lower lid."""
    nose_furrow: float = 0.45
    """The top of the fold beside the nose."""
    bridge_furrow: float = 0.65
    """Lines across the nose's bridge."""
    glasses_line: Span = (1.2, 2.4)
    """The depth of a line across the bridge over which it is taken for glasses. Less ignores thinner frames,
    and the deepest sneers."""
    glasses_rims: Span = (0.3, 0.6)
    """The same for lines on the bridge and between the brows at once. Less ignores thinner frames, and a
    sneer that leaves the lip in place."""
    glasses_brow_fall: float = 2.8
    """How far such rims seem to lower the brows, so that only a further fall backs a sneer. More has the same
    trade."""
    lip_raise: float = 6.5
    """The upper lip's rise."""
    lip_in_smile: float = 0.6
    """The share of a raised upper lip that belongs to a full smile, whose own shape lifts it. Less bares more
    of the gums, until a grin looks like a snarl."""
    lip_per_smile: float = 1.5
    """How far a full smile lifts it by itself. More keeps a warm grin from being a snarl, and hides gums."""
    sneer_weights: tuple[float, float] = (0.58, 0.23)
    """Of the furrows round the nose, and of the movement of the lip and the brow."""

    smile_width: float = 20.0
    """The growth of the mouth's width."""
    smile_rise: float = 15.0
    """The corners' rise."""
    smile_by_score: float = 0.45
    """The score's share in a smile. More shows faint smiles, and makes the avatar's wider than the user's."""
    snarl_width: float = 14.0
    """The growth of width under which corners that rise below a scowl are a snarl. More also hides
    wicked grins."""
    stretch_width: float = 7.0
    """Width beyond the smile's."""
    narrow_width: float = 7.5
    """The loss of width in a pucker or an "o"."""
    unseen_pucker: float = 0.25
    """The most pucker that narrowing gives where the network sees none. More mimics speech, and pouts."""
    droop: float = 2.6
    """The corners' fall against the lips' middle."""
    frown_weights: tuple[float, float] = (0.85, 0.5)
    """Of that fall, and of the arch under the lower lip."""
    chin_raise: float = 3.3
    """The chin's rise."""
    chin_slip: Span = (6.0, 9.0)
    """A rise in one frame from which the landmarks are doubted. Less would delay a quick pout by a frame."""
    slip_variance: float = 1e5
    """The factor on the variances of such a frame: enough for the filter to pass it over."""
    chin_furrow: float = 1.1
    """The arch under the lower lip."""
    chin_weights: tuple[float, float] = (0.72, 0.45)
    """Of the chin's rise, and of each of the score and the arch."""
    chin_drop: float = 25.0
    """The chin's fall behind shut lips."""
    lip_thinning: float = 3.2
    """The loss of the red lips' height."""
    dimple_furrow: float = 0.75
    """Lines at a corner."""
    dimple_weights: tuple[float, float] = (0.52, 0.85)
    """Of the corner's movement outward beyond the smile's, and of those lines."""
    lips_apart: float = 7.0
    """The lip gap at which the channels of a shut mouth have given way."""
    bared_teeth: Span = (7.0, 15.0)
    """The lip gap, beyond what the jaw's score accounts for, over which the lips bare clenched teeth."""


@dataclass(frozen=True)
class LidParameters:
    """Closure is the share of the resting lid gap that is gone, scaled so that a shut eye has 1."""

    shut_share: float = 0.92
    """The share of the gap that is gone in a shut eye. Less shuts the eyes sooner, also in a look down."""
    wide: float = 3.3
    """The full scale of the gap's growth, in millimetres."""
    narrow: float = 0.5
    """The full scale of the closure in a squint."""
    squint_closure: float = 0.3
    """The closure that a full squint accounts for. More keeps squints out of blinks, and opens the avatar's
    eyes."""
    knee: tuple[float, float] = (0.88, 0.45)
    """The closure of a lid that falls slowly, and the blink that it shows there; from there the blink rises
    to 1. A lower knee shuts slow and far eyes, also in a look down."""
    blink_fall: Span = (0.42, 0.6)
    """The quick fall of both lids over which it becomes a full blink. Less finds blinks on far faces, and in
    glances down."""
    closing_seconds: float = 0.14
    """The time that such a fall may take, and over which the gaze before it is remembered. More has the same
    trade."""
    blink_seconds: float = 0.25
    """The time constant in which a quick fall is forgotten, unless the eyes stay shut. More covers slow
    blinks, and lengthens a glance down."""
    held_closure: Span = (0.78, 0.9)
    """The closure over which they count as staying shut. Less keeps a far face's eyes shut, and a quick look
    down too."""
    wink_lead: Span = (0.2, 0.42)
    """One eye's closure over the other's that makes a wink, in which the landmarks never quite meet. Less
    sees fainter winks, and false ones."""
    far_eye_yaw: Span = (28.0, 42.0)
    """Degrees over which the far eye comes to follow the near one. More keeps winks, and false ones."""
    blinking_speed: Span = (2.0, 6.0)
    """The closure a second over which moving lids hide the gaze and tug at the brows. Less keeps blinks out
    of both, and delays glances."""
    brow_tug: float = 0.12
    """The most that a blink is taken to move a brow's channel. More holds the brows stiller, and makes them
    lag where they really move."""
    look_down_gain: float = 1.25
    """Factor on a look down, which the lid hides part of. More overstates a small glance."""
    vergence: float = 0.35
    """The largest convergence of the eyes that is removed as noise, in channel units. More steadies the gaze,
    and hides crossed eyes."""


READING, LIDS = ReadingParameters(), LidParameters()
