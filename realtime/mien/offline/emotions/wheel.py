"""Whissell's wheel: archetypes and words as points of activation and evaluation, and the profile at each."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from statistics import fmean

from mien.errors import MienError, did_you_mean
from mien.offline.emotions.rules import FapProfile, merge_profiles, mix_profiles, scale_profile
from mien.textfile import name_key

WHEEL_LIMIT = 5.0
# The greatest strength that a place's radius can give, as a multiple of its archetypes' strength.
_STRONGEST = 1.5
# The share of the way to the next archetype over which an archetype's own profile fades into a blend.
_CATEGORY_REACH = 0.15
# Sadness and joy are neighbours at the bottom of the wheel, but must not blend. So the neutral face stands
# between them at the angle _FOOT, unless an archetype lies within _FOOT_DEGREES of it.
_FOOT, _FOOT_DEGREES = 270.0, 20.0
# Distances in the wheel's units. A word influences the places within the first, and outweighs the blending
# rules within the second.
_WORD_REACH, _WORD_HOLD = 1.4, 0.8


@dataclass(frozen=True)
class Place:
    """A point of the wheel. The origin is the neutral face, and strength grows with the radius."""

    activation: float
    evaluation: float

    @property
    def angle(self) -> float:
        """Degrees from pleasant toward active, from 0 to 360."""
        return math.degrees(math.atan2(self.activation, self.evaluation)) % 360

    @property
    def radius(self) -> float:
        return math.hypot(self.activation, self.evaluation)


@dataclass(frozen=True)
class Archetype:
    """A basic emotion, with one profile of FAP ranges for each of its variants."""

    name: str
    place: Place
    level: float
    """The activation on Whissell's own scale, which is positive. The paper calls it a_A."""
    profiles: tuple[FapProfile, ...]

    def profile(self, variant: int, level: float) -> FapProfile:
        """A variant's profile, scaled to an activation level.

        Variants count from 1, and a number past the last gives the last.
        """
        return scale_profile(self.profiles[min(variant, len(self.profiles)) - 1], level / self.level)


@dataclass(frozen=True)
class Word:
    name: str
    place: Place
    archetypes: tuple[str, ...] = ()
    """The archetype that the word is a form of, or the two that it blends. If empty, its place decides."""
    level: float | None = None
    """The activation on Whissell's scale (the paper's a_I). If None, it follows from the radius."""
    weight: float | None = None
    """The first archetype's share, where it is known; else the angles give it."""

    @property
    def has_recipe(self) -> bool:
        """Whether the word defines its own face, rather than taking the one interpolated at its place.

        The centre of the wheel counts as having one: the neutral face.
        """
        return bool(self.archetypes) or self.level is not None or not self.place.radius


@dataclass(frozen=True)
class Wheel:
    """The known emotions, placed by activation and evaluation. `load_wheel` makes one.

    The keys of its mappings have no letter case and no punctuation.
    """

    archetypes: Mapping[str, Archetype]
    """The basic emotions, from which the others are blended."""
    words: Mapping[str, Word]
    """Every named emotion, the archetypes among them."""

    def word(self, text: str) -> Word:
        """Look an emotion up by its name.

        Args:
            text: The name, in any letter case.

        Returns:
            Its entry.

        Raises:
            MienError: If it is not known.
        """
        if word := self.words.get(name_key(text)):
            return word
        advice = did_you_mean(text, (word.name for word in self.words.values()))
        raise MienError(f"{text!r} is not a known emotion.{advice} `mien emotion --list` shows them all.")

    def word_at(self, activation: float, evaluation: float) -> Word:
        """Look an emotion up by its place.

        Args:
            activation: From about -3, passive, to 3, active.
            evaluation: From about -3, unpleasant, to 3, pleasant.

        Returns:
            The word at exactly that point, or else a nameless one.

        Raises:
            MienError: If the point lies outside the wheel.
        """
        if not (abs(activation) <= WHEEL_LIMIT and abs(evaluation) <= WHEEL_LIMIT):
            raise MienError(f"activation and evaluation must be from {-WHEEL_LIMIT:g} to {WHEEL_LIMIT:g}")
        place = Place(activation, evaluation)
        return next((word for word in self.words.values() if word.place == place), Word("", place))

    def shares(self, word: Word) -> dict[str, float]:
        """Say which archetypes an emotion is blended from.

        Args:
            word: An entry from `word` or `word_at`.

        Returns:
            Each archetype's weight, which is greater for a nearer one. If the weights add up to less than 1,
            the remainder is the neutral face.
        """
        shares: dict[str, float] = {}
        for part, weight in self._parts(word):
            for name, share in self._shares_by_rule(part).items():
                shares[name] = shares.get(name, 0.0) + weight * share
        return dict(sorted(shares.items(), key=lambda item: -item[1]))

    def variants(self, word: Word) -> int:
        """Count the forms that an emotion has.

        Args:
            word: An entry from `word` or `word_at`.

        Returns:
            The greatest `variant` that `profile` takes for it.
        """
        return max((len(self.archetypes[name].profiles) for name in self.shares(word)), default=1)

    def listing(self) -> str:
        """All the words, as `mien emotion --list` prints them."""
        rows = [f"{'word':<16}activation  evaluation  made of"]
        for word in sorted(self.words.values(), key=lambda word: word.name):
            made_of = " and ".join(self.shares(word))
            rows.append(f"{word.name:<16}{word.place.activation:10g}  {word.place.evaluation:10g}  {made_of}")
        return "\n".join(row.rstrip() for row in rows)

    def profile(self, word: Word, variant: int = 1) -> FapProfile:
        """Work out which FAPs an emotion moves, and how far.

        Args:
            word: An entry from `word` or `word_at`.
            variant: Which form of the emotion to use, counted from 1.

        Returns:
            The range of each.

        Raises:
            MienError: If it has no such variant.
        """
        if self.shares(word) and not 1 <= variant <= (most := self.variants(word)):
            raise MienError(f"there is no variant {variant} of this emotion: it has {most}, counted from 1")
        return mix_profiles([(self._by_rule(part, variant), weight) for part, weight in self._parts(word)])

    def _parts(self, word: Word) -> list[tuple[Word, float]]:
        """The weighted words that make up a place, by Shepard's (inverse distance) interpolation.

        They are the nearby words that have recipes, and the place itself, which stands for the result of the
        rules. A word's recipe does not follow from its angle, so the rules alone would jump at each word.
        """
        if word.has_recipe:
            return [(word, 1.0)]
        firsts = {near.place: near for near in reversed(list(self.words.values())) if near.has_recipe}
        parts = [(word, (1 / _WORD_HOLD - 1 / _WORD_REACH) ** 2)]
        for place, near in firsts.items():
            distance = math.dist(astuple(place), astuple(word.place))
            if distance < 1e-6:
                return [(near, 1.0)]
            if distance < _WORD_REACH:
                parts.append((near, (1 / distance - 1 / _WORD_REACH) ** 2))
        total = sum(weight for _, weight in parts)
        return [(part, weight / total) for part, weight in parts]

    def _shares_by_rule(self, word: Word) -> dict[str, float]:
        if not (word.place.radius or word.level):
            return {}
        if len(word.archetypes) == 1:
            return {word.archetypes[0]: 1.0}
        angles = {name: archetype.place.angle for name, archetype in self.archetypes.items()}
        if word.archetypes:
            first, second = word.archetypes
        else:
            if all(abs(angle - _FOOT) > _FOOT_DEGREES for angle in angles.values()):
                angles[""] = _FOOT
            first, *_, second = sorted(angles, key=lambda name: (word.place.angle - angles[name]) % 360)
        near, far = (abs((word.place.angle - angles[name] + 180) % 360 - 180) for name in (first, second))
        weight = word.weight if word.weight is not None else far / (near + far) if near + far else 0.5
        shares = {first: weight, second: 1 - weight}
        return {name: share for name, share in shares.items() if name and share > 1e-9}

    def _by_rule(self, word: Word, variant: int) -> FapProfile:
        shares = self._shares_by_rule(word)
        parents = [self.archetypes[name] for name in shares]
        if not parents:
            return {}
        level = word.level
        if level is None:
            radius = fmean([parent.place.radius for parent in parents], list(shares.values()))
            level = sum(shares[parent.name] * parent.level for parent in parents)
            level *= min(word.place.radius / radius, _STRONGEST)
        profiles = [parent.profile(variant, level) for parent in parents]
        if len(parents) == 1:
            return profiles[0]
        weight = shares[parents[0].name]
        merged = merge_profiles(profiles[0], profiles[1], weight)
        # Rules 3 and 4 ignore the weight, so alone they would jump at each archetype. A point close to an
        # archetype therefore takes that archetype's profile, which fades into the rules' result with
        # distance.
        blend = 1.0 if word.archetypes else min(1.0, min(weight, 1 - weight) / _CATEGORY_REACH)
        # A FAP that rule 3 drops takes the weighted mean: left at 0, it could hold lips shut on an open jaw.
        merged = {**mix_profiles([(profiles[0], weight), (profiles[1], 1 - weight)]), **merged}
        return mix_profiles([(merged, blend), (profiles[weight < 0.5], 1 - blend)])
