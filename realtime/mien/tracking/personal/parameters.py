"""Tuned numbers of the model that is fitted to a profile. A "noise unit" is a feature's usual deviation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PersonalParameters:
    patch_noise: float = 0.024
    """The usual deviation of a pixel in a normalised patch. Lowering it favours pictures over landmarks, and
    so lighting over shape."""
    shape_noise_cm: float = 0.1
    """The usual deviation of a node. Lowering it favours landmarks over pictures, and so misses the cheeks
    and the tongue."""
    pose_scale: float = 28.0
    """The length scale, in degrees, of the Gaussian process that models rest at each turn. Raising it needs
    fewer views, but fits a turn loosely."""
    pose_trend: float = 30.0
    """The scale, in degrees, of that process's linear term. Lowering it extrapolates further past the taught
    turns, but amplifies their noise."""
    pose_nugget: float = 0.02
    """That process's noise, as a share of its prior variance. Raising it smooths out a twitch in the take of
    turns, but lets more of a turn leak into the channels."""
    resting_change: tuple[float, float] = (2.5, 6.0)
    """The distances from the profile's rest at that turn, in noise units, between which a part's channels
    fade in. Raising them removes all that a turn leaks, but also faint expressions."""
    lopsided: float = 0.3
    """The share of an expression's length that must differ between the sides to make it one-sided. Lowering
    it tells faint smirks apart, but misses a tongue that was taught askew."""
    scatter_gain: float = 1.5
    """The factor on the scatter within takes. Raising it ignores more of a day's variation, but also some
    expression."""
    most_side_effect: float = 5.0
    """The most noise units of an expression's pull on another part that are ignored. Raising it separates the
    parts better, but dulls them."""
    lamp: float = 0.55
    """The log brightness of the simulated side lights. Raising it tolerates other lighting, but dulls puffed
    cheeks."""
    nuisance_rank: int = 40
    """How many directions of nuisance are shrunk in each part. Raising it ignores more nuisance, but costs
    CPU in each keyframe."""
    asymmetry_weight: float = 0.2
    """The weight of the differences between the sides. Lowering it ignores side light, but confuses left with
    right."""
    ridge: float = 0.01
    """The share of the Gram matrix's diagonal that is added to it. Raising it splits look-alike expressions
    more evenly, but makes their amounts too small."""
    chance: float = 0.25
    """The share of the residual that is taken off each amount. Raising it stops false amounts during strong
    expressions, but also faint true ones."""
    trusted_misfit: float = 1.1
    """The ratio of the residual to the explained length up to which an amount is fully trusted. Raising it
    tolerates new light."""
    untrusted_misfit: float = 1.9
    """The same ratio, at which trust reaches 0. Raising it lets untaught expressions set off taught ones."""
    slack: float = 6.0
    """Noise units added to the explained length in that ratio. Raising it trusts a resting face on another
    day, but also anything else."""
    same_prototype: float = 0.85
    """The cosine above which two clusters of a take count as one. Raising it keeps variants apart, but fits
    noise."""
    usual_span: tuple[float, float] = (0.07, 0.94)
    """The shares of its taught strength over which an expression goes from 0 to 1. A later start is steadier
    at rest, and an earlier end reaches full more easily."""
    strained_span: tuple[float, float] = (0.1, 0.7)
    """The same for puffed cheeks and new expressions, which nobody repeats as strongly as at first."""
    sneer_span: tuple[float, float] = (0.14, 0.75)
    """The same for a sneer."""
    tongue_span: tuple[float, float] = (0.25, 0.8)
    """The same for the tongue, which is ugly when it is shown by mistake."""
    look_down_span: tuple[float, float] = (0.18, 0.9)
    """The same for a look down, for which a heavy lid can be mistaken."""
    overshoot: float = 1.15
    """The largest amount of an expression. Raising it lets a blend of templates stay at full strength, but
    skews the blend."""
    even_sides: float = 0.28
    """The difference between a channel's sides that is removed as noise. Raising it is more symmetric, but
    hides smirks."""
    least_share: float = 0.12
    """The share of a new expression's energy that a part must have to count. Raising it ignores accidental
    movements, but lets half of the expression set it off."""
    most_jaw: float = 0.3
    """The most jawOpen that a taught smile or tongue may bring with it. Raising it shows the teeth, but makes
    the mouth gape."""
    most_at_rest: float = 0.9
    """The largest amount of a taught expression that is subtracted because the user's given rest shows it.
    Raising it cancels all of the expression, but magnifies the noise in what is left."""
    drift_rate: float = 0.05
    """The least share of a relaxed keyframe's change that is adopted as drift. Raising it follows new light,
    but also faint expressions."""
    relaxed: float = 5.0
    """The distance from rest, in noise units, within which a part is relaxed. Raising it adapts more often,
    but also to faint expressions."""
    light_share: float = 0.35
    """The ratio of explained to residual length that a change of light alone may give. Raising it adapts to a
    light that mimics an expression."""
    light_margin: float = 0.5
    """Noise units added to that limit, with the same trade-off."""


PERSONAL = PersonalParameters()
