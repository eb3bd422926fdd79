"""The channels that a user names, as in `--channels mouthSmile,AU12`."""

import re
from collections.abc import Sequence

from mien.errors import MienError, did_you_mean
from mien.face.channels import CHANNEL_INDEX
from mien.face.measures import GAZE, MEASURES, UNITS, measure_named
from mien.face.scores import EXPRESSIONS
from mien.textfile import name_key

Groups = dict[str, list[str]]
"""Titles, each with the names that `Session.channel` takes."""


def both_sides(channel_names: Sequence[str]) -> Groups:
    """Every channel, with its left and right under one title."""
    groups: Groups = {}
    for name in channel_names:
        title = re.sub("(Left|Right)$", "", name) if name in CHANNEL_INDEX else name
        groups.setdefault(f"{title} sideways" if title in ("jaw", "mouth") else title, []).append(name)
    return groups


def chosen(channel_names: Sequence[str], wanted: Sequence[str]) -> Groups:
    """The groups that `wanted` asks for.

    It may name channels, measures, or all the `units` or `scores`, in any letter case.
    """
    own = {**{name: [name] for name in channel_names}, **both_sides(channel_names)}
    titles = {name_key(title): title for title in own}
    groups: Groups = {}
    for name in wanted:
        if title := titles.get(name_key(name)):
            groups[title] = own[title]
        elif name_key(name) == "gaze":
            groups["gaze"] = list(GAZE)
        else:
            measure = measure_named(name)
            measures = [measure] if measure else {"units": UNITS, "scores": EXPRESSIONS}.get(name_key(name))
            if not measures:
                raise MienError(f"there is no channel {name!r}.{did_you_mean(name, [*own, *MEASURES])}")
            spelt = (f"{each}_score" if each in channel_names else each for each in measures)
            groups |= {each: [each] for each in spelt}
    return groups
