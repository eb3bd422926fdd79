"""Working out a recording's person, group and condition from its place in the folder tree."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from mien.errors import MienError, did_you_mean

Trail = tuple[str, ...]
"""A recording's folders and its name, with no suffix."""
Layout = tuple[str, ...]
"""What each level of a trail names: `group`, `person`, `condition` or `take`."""

NAMED_PERSON = re.compile(
    r"(p|pp|s|id|sub|subj|subject|participant|person|actor|patient)[ _-]?\d+", re.IGNORECASE
)
_ROLES = {"group": "group", "person": "person", "participant": "person", "subject": "person"}
_ROLES |= {"condition": "condition", "take": "take"}
_CODE = re.compile(r"[a-z]{0,3}\d+", re.I)
_NUMBERED_CONDITION = re.compile(
    r"(cond|condition|session|ses|visit|day|week|time|phase|block|dose|level|task|film|stim|stimulus)"
    r"[-_ ]\d+$",
    re.I,
)
_REPEAT = re.compile(r"[-_ ]+\(?\d{1,3}\)?$")


def parse_layout(text: str) -> Layout:
    words = [word.strip().casefold() for word in re.split(r"[/\\,]", text) if word.strip()]
    for word in words or [""]:
        if word not in _ROLES:
            raise MienError(
                f"--layout names each level as group, person, condition or take, as in person/condition; "
                f"{word!r} is none of these.{did_you_mean(word, _ROLES)}"
            )
    layout = tuple(_ROLES[word] for word in words)
    if twice := [role for role in layout if role != "take" and layout.count(role) > 1]:
        raise MienError(f"--layout names the {twice[0]} twice")
    return layout


def guess_layout(trails: Sequence[Trail]) -> Layout:
    """Guess what each level names. The first is the person, unless the second looks more like people."""
    depth = Counter(map(len, trails)).most_common(1)[0][0]
    if depth == 1:
        trails = [_deepened(trail, 2) for trail in trails]
        if not all(len(trail) > 1 for trail in trails) or not any(_likeness(trails, at) for at in (0, 1)):
            return ("take",)
        if len({trail[0].casefold() for trail in trails}) == 1:
            return ("take",)  # a common prefix, as in IMG_0001
    trails = [trail for trail in trails if len(trail) >= depth]
    first, second = _likeness(trails, 0), _likeness(trails, 1)
    shared = _is_shared((trail[0], trail[1]) for trail in trails)
    if second == 1 and shared and not all(trail[1].isdecimal() for trail in trails):
        second = 0  # such as day1 and day2
    nested = depth > 2 and not first and not shared and _is_shared((trail[1], trail[2]) for trail in trails)
    if second <= first and not nested:
        return ("person", "condition")
    if depth > 2:
        return ("group", "person", "condition")
    return ("condition" if shared else "group", "person")


def read_trails(trails: Sequence[Trail], layout: Layout) -> list[dict[str, str]]:
    """Each recording's group, person and condition, as far as its trail gives them."""
    trails = [_deepened(trail, len(layout)) for trail in trails]
    places = [dict(zip(layout, trail, strict=False)) for trail in trails]
    for place, trail in zip(places, trails, strict=True):
        if layout[len(trail) - 1 : len(trail)] == ("condition",):
            place["condition"] = _condition_in(trail[-1], place.get("person", ""))
    grouped = [place for place in places if "group" in place and "person" in place]
    # If groups reuse names, as when each numbers its people from 1, put the group before each name.
    if _is_shared((place["group"], place["person"]) for place in grouped):
        for place in grouped:
            place["person"] = f"{place['group']}/{place['person']}"
    return places


def drop_private_conditions(places: Sequence[dict[str, str]]) -> None:
    """Remove all the conditions if no two people share one, since they are then just names such as dates."""
    pairs = [(place.get("person", ""), place["condition"]) for place in places if "condition" in place]
    if len({person for person, _ in pairs}) > 1 and not _is_shared(pairs):
        for place in places:
            place.pop("condition", None)


def _condition_in(name: str, person: str) -> str:
    """A file's name without its person or the number of a repeat: p01_happy-2 is happy."""
    if person:
        name = re.sub(rf"(?i)(^|[-_ ]+){re.escape(person)}([-_ ]+|$)", "_", name).strip("_")
    return name if _NUMBERED_CONDITION.search(name) else _REPEAT.sub("", name)


def _deepened(trail: Trail, levels: int) -> Trail:
    """Split a trail's last name at underscores, as in p01_happy, to fill the levels that it lacks."""
    return (*trail[:-1], *trail[-1].split("_", max(0, levels - len(trail))))


def _likeness(trails: Sequence[Trail], level: int) -> int:
    """How much a level's names look like people's: 2 for p01, 1 for any short code, else 0."""
    names = {trail[level] for trail in trails}
    return 2 if all(map(NAMED_PERSON.fullmatch, names)) else int(all(map(_CODE.fullmatch, names)))


def _is_shared(pairs: Iterable[tuple[str, str]]) -> bool:
    """Whether any inner name, the second of a pair, is found under two outer ones."""
    outers = defaultdict(set)
    for outer, inner in pairs:
        outers[inner.casefold()].add(outer.casefold())
    return any(len(names) > 1 for names in outers.values())
