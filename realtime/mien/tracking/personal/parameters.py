"""Tuned numbers of the model that is fitted to a profile. A "noise unit" is a feature's usual deviation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PersonalParameters:
    patch_noise: float = 0.024
    """A normalised patch pixel's deviation. Less weighs pictures over landmarks, and so light over
    shape."""
    shape_noise_cm: float = 0.1
    """A node's deviation. Less weighs landmarks over pictures, and so misses cheeks and tongue."""
    pose_scale: float = 28.0
    """Degrees: the length scale of the Gaussian process. More needs fewer views, and fits a turn
    loosely."""
    pose_trend: float = 30.0
    """Degrees: the scale of its linear term. Less carries on past the taught turns, with their noise."""
    pose_nugget: float = 0.02
    """Its noise, over its prior variance. More smooths a twitch in the turn take, and leaves more leak."""
    resting_change: tuple[float, float] = (2.5, 6.0)
    """Noise units over which a part goes from the profile's rest, at that turn, to being read. More takes out
    all of a turn's leak, and faint expressions too."""
    lopsided: float = 0.3
    """Share of an expression's length that differs between the sides, from which it is one-sided. Less tells
    faint smirks apart, and misses a tongue that was taught askew."""
    scatter_gain: float = 1.5
    """Factor on the scatter within takes. More ignores a day's variety, and some expression with it."""
    most_side_effect: float = 5.0
    """Noise units of an expression's pull on other parts that are ignored. More separates parts, and dulls
    them."""
    lamp: float = 0.55
    """Log-brightness of the made-up side lights. More survives other light, and dulls puffed cheeks."""
    nuisance_rank: int = 40
    """Directions of nuisance shrunk in each part. More ignores more, at more CPU a keyframe."""
    asymmetry_weight: float = 0.2
    """Weight of what differs between the sides. Less ignores side light, and confuses left with right."""
    ridge: float = 0.01
    """Share of the Gram diagonal added to it. More splits look-alike expressions evenly, and under-
    reads."""
    chance: float = 0.25
    """Share of the residual taken off each amount. More stops false ones in strong faces, and faint true
    ones."""
    trusted_misfit: float = 1.1
    """Residual over explained length, up to which an amount is trusted. More survives new light."""
    untrusted_misfit: float = 1.9
    """The same ratio, at which trust is gone. More lets untaught faces set off taught ones."""
    slack: float = 6.0
    """Noise units added to the explained length. More trusts a resting face on another day, and anything
    else."""
    same_prototype: float = 0.85
    """Cosine above which two clusters of a take are one. More keeps variants apart, and fits noise."""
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
    """The same for a look down, for which a heavy lid passes."""
    overshoot: float = 1.15
    """Cap on an amount. More lets a mix of templates stay full, and skews the mix."""
    even_sides: float = 0.28
    """Difference between a channel's sides that is removed as noise. More is symmetric, and hides
    smirks."""
    least_share: float = 0.12
    """Share of a new expression's energy that makes a part count. More ignores accidents, and fires on half
    of it."""
    most_jaw: float = 0.3
    """The jawOpen that a taught smile or tongue may bring. More shows teeth, and gapes."""
    most_at_rest: float = 0.9
    """The most of a taught expression that a rest which the user gave may hold, and that is then taken off.
    More cancels all of it, and magnifies the noise in what is left."""
    drift_rate: float = 0.05
    """Least share of a relaxed keyframe's change that is adopted. More follows new light, and faint
    expressions."""
    relaxed: float = 5.0
    """Noise units within which a part is relaxed. More adapts oftener, and to faint expressions."""
    light_share: float = 0.35
    """Explained over residual length that light alone may give. More adapts to a light that mimics an
    expression."""
    light_margin: float = 0.5
    """Noise units added to that. The same trade."""


PERSONAL = PersonalParameters()
