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
    """The share of full scale below which evidence grows as its square. Raising it is steadier at rest, but
    dulls faint expressions."""
    headroom: float = 1.15
    """The most that one piece of evidence can give. Raising it lets one piece fill a channel alone, but
    passes on its faults."""
    support: float = 2.7
    """How much doubtful evidence may count for each unit of sure evidence. Raising it shows furrows that come
    with little movement, but amplifies that movement's noise."""
    exclusion: float = 0.65
    """The strength at which an expression wholly silences those that it mimics. Lowering it separates them
    sooner, but amplifies its noise."""
    score: float = 0.8
    """The full scale of a score."""
    least_score_range: float = 0.3
    """The least range that a score is taken to have above its rest. Lowering it turns the network's noise
    into an expression."""
    flow_stiffness: float = 5.0
    """The term added to the texture's squared gradient in the flow's equations, in squared levels a pixel.
    Raising it is steadier, but misses the movement of plain skin."""
    flow_gain: float = 0.72
    """The factor on the skin's flow, which the coarse texture overstates. Raising it follows the brows and
    cheeks more, but also their noise."""
    turn_unit: tuple[float, float] = (30.0, 14.0)
    """The degrees of yaw and of pitch from rest that count as one turn. Lowering them leaks less of a turn
    into the channels, but dulls a turned face."""
    turn_doubt_mm: float = 1.0
    """The factor on each measure's usual error in one turn. A change within that error counts as no movement.
    Raising it leaks less of a turn, but dulls a turned face."""
    turn_doubt_score: float = 0.28
    """A score's usual error in one turn. Raising it has the same trade-off."""
    asymmetry_mm: float = 0.7
    """The half-difference between the sides that is removed as noise. Raising it is steadier, but hides
    smirks."""
    readable_yaw: Span = (52.0, 68.0)
    """The degrees of yaw from the camera over which the channels ease to rest. Raising them reads a face that
    is turned further, but by guesswork."""
    readable_pitch: Span = (34.0, 46.0)
    """The same for pitch."""

    brow_raise: float = 8.0
    """The rise of the inner or the outer brow."""
    brow_lower: float = 4.0
    """The fall of the inner brow."""
    brow_knit: float = 2.8
    """The inner brow's movement inward."""
    brow_slant: float = 6.5
    """How much further the inner brow rises than the outer, as in grief."""
    glabella_furrow: float = 0.3
    """Vertical lines between the brows."""
    brow_up_weights: tuple[float, float] = (0.88, 0.3)
    """The weights of the brow's rise and of the score."""
    brow_down_weights: tuple[float, float, float] = (0.52, 0.3, 0.23)
    """The weights of the strongest sign of movement, of the furrow, and of each of fall, knit and score."""

    lower_lid: float = 1.8
    """The lower lid's rise."""
    cheek_raise: float = 3.7
    """The cheek's rise."""
    eye_furrow: float = 0.6
    """Lines under the eye."""
    cheek_weights: tuple[float, float, float] = (0.78, 0.37, 0.38)
    """The weights of the cheek's rise, of the lines and of the lower lid."""
    nose_furrow: float = 0.45
    """The top of the fold beside the nose."""
    bridge_furrow: float = 0.65
    """Lines across the nose's bridge."""
    glasses_line: Span = (1.2, 2.4)
    """The depths over which a line across the bridge comes to count as glasses. Lowering them ignores thinner
    frames, but also the deepest sneers."""
    glasses_rims: Span = (0.3, 0.6)
    """The same for lines on the bridge and between the brows at once. Lowering them ignores thinner frames,
    but also a sneer that leaves the lip in place."""
    glasses_brow_fall: float = 2.8
    """How far such rims seem to lower the brows. Only a further fall supports a sneer. Raising it ignores
    more frames, but also more sneers."""
    lip_raise: float = 6.5
    """The upper lip's rise."""
    lip_in_smile: float = 0.6
    """The share of a raised upper lip that is left to a full smile, whose own shape lifts the lip. Lowering
    it bares more of the gums, until a grin looks like a snarl."""
    lip_per_smile: float = 1.5
    """How far a full smile lifts the upper lip by itself. Raising it keeps a warm grin from becoming a snarl,
    but hides the gums."""
    sneer_weights: tuple[float, float] = (0.58, 0.23)
    """The weights of the furrows round the nose, and of the movement of the lip and the brow."""

    smile_width: float = 20.0
    """The growth of the mouth's width."""
    smile_rise: float = 15.0
    """The corners' rise."""
    smile_by_score: float = 0.45
    """The score's share in a smile. Raising it shows faint smiles, but makes the avatar's smile wider than
    the user's."""
    snarl_width: float = 14.0
    """The growth of width below which rising corners in a scowl count as a snarl, not a smile. Raising it
    also hides wicked grins."""
    stretch_width: float = 7.0
    """The growth of width beyond what the smile explains."""
    narrow_width: float = 7.5
    """The loss of width in a pucker or an "o"."""
    unseen_pucker: float = 0.25
    """The most pucker that narrowing can give where the network sees none. Raising it follows speech better,
    but pouts."""
    droop: float = 2.6
    """The corners' fall against the lips' middle."""
    frown_weights: tuple[float, float] = (0.85, 0.5)
    """The weights of that fall and of the arch under the lower lip."""
    chin_raise: float = 3.3
    """The chin's rise."""
    chin_slip: Span = (6.0, 9.0)
    """The chin's rise in one frame over which the landmarks come to be doubted. Lowering it would delay a
    quick pout by a frame."""
    slip_variance: float = 1e5
    """The factor on the variances of such a frame. It is large enough for the filter to ignore the frame."""
    chin_furrow: float = 1.1
    """The arch under the lower lip."""
    chin_weights: tuple[float, float] = (0.72, 0.45)
    """The weights of the chin's rise, and of each of the score and the arch."""
    chin_drop: float = 25.0
    """The chin's fall behind shut lips."""
    lip_thinning: float = 3.2
    """The loss of the red lips' height."""
    dimple_furrow: float = 0.75
    """Lines at a corner."""
    dimple_weights: tuple[float, float] = (0.52, 0.85)
    """The weights of the corner's outward movement beyond the smile's, and of those lines."""
    lips_apart: float = 7.0
    """The lip gap at which the channels that need a shut mouth have faded to 0."""
    bared_teeth: Span = (7.0, 15.0)
    """The lip gap, beyond what the jaw's score accounts for, over which the lips bare clenched teeth."""


@dataclass(frozen=True)
class LidParameters:
    """Closure is the share of the resting lid gap that is gone, scaled so that a shut eye has 1."""

    shut_share: float = 0.92
    """The share of the gap that is gone in a shut eye. Lowering it shuts the eyes sooner, but also in a look
    down."""
    wide: float = 3.3
    """The full scale of the gap's growth, in millimetres."""
    narrow: float = 0.5
    """The full scale of the closure in a squint."""
    squint_closure: float = 0.3
    """The closure that a full squint accounts for. Raising it keeps squints out of blinks, but leaves the
    avatar's eyes more open."""
    knee: tuple[float, float] = (0.88, 0.45)
    """A closure, and the blink that a slowly falling lid shows at that closure. From there the blink rises to
    1. Lowering the closure shuts slow and distant eyes, but also eyes that look down."""
    blink_fall: Span = (0.42, 0.6)
    """The sizes over which a quick fall of both lids grows into a full blink. Lowering them finds blinks on
    distant faces, but also in glances down."""
    closing_seconds: float = 0.14
    """The time that such a fall may take, which is also how long the earlier gaze is remembered. Raising it
    finds more blinks, but also in glances down."""
    blink_seconds: float = 0.25
    """The time constant with which a quick fall is forgotten, unless the eyes stay shut. Raising it covers
    slow blinks, but lengthens a glance down."""
    held_closure: Span = (0.78, 0.9)
    """The closures over which the eyes come to count as staying shut. Lowering them keeps a distant face's
    eyes shut, but also those in a quick look down."""
    wink_lead: Span = (0.2, 0.42)
    """How much more one eye must be closed than the other to make a wink, in which the lids' landmarks never
    quite meet. Lowering it finds fainter winks, but also false ones."""
    far_eye_yaw: Span = (28.0, 42.0)
    """The degrees of yaw over which the far eye comes to follow the near one. Raising them keeps winks in a
    turn, but also false ones."""
    blinking_speed: Span = (2.0, 6.0)
    """The speeds, in closure a second, over which moving lids come to hide the gaze and tug at the brows.
    Lowering them keeps blinks out of both, but delays glances."""
    brow_tug: float = 0.12
    """The most that a blink is taken to move a brow's channel. Raising it holds the brows stiller, but makes
    them lag where they really move."""
    look_down_gain: float = 1.25
    """The factor on a look down, part of which the lid hides. Raising it overstates a small glance."""
    vergence: float = 0.35
    """The largest convergence of the eyes that is removed as noise, in channel units. Raising it steadies the
    gaze, but hides crossed eyes."""


READING, LIDS = ReadingParameters(), LidParameters()
