"""Warnings for a study that can be analysed, but is probably not what its author meant."""

import re

import numpy as np

from mien.offline.statistics.groups import Classes
from mien.offline.study.layout import NAMED_PERSON
from mien.offline.study.notes import Notes, listed

_EXPRESSION = re.compile(
    r"(?<![a-z])(anger|angry|disgust(ed)?|fear(ful)?|afraid|joy|happ(y|iness)|smil(e|ing)|laugh(ter)?|sad(ness)?"
    r"|surprised?|neutral|contempt|frown|pain|calm)(?![a-z])",
    re.IGNORECASE,
)
_FEWEST_TAKES = 4  # an expression needs this many takes for its usual movement to be known
_BACKWARD = -0.6  # a take runs backwards if its cosine with the usual movement is below this


def note_people_as_classes(classes: Classes, study: str, notes: Notes) -> bool:
    """Warn if the tree seems to be PERSON/EXPRESSION. Returns whether it does."""
    if len(classes) < 2 or any(map(_EXPRESSION.search, classes)):
        return False
    takes = [take for members in classes.values() for take in members]
    people = [{take.person.casefold() for take in members} for members in classes.values()]
    words = [found[0].casefold() for take in takes if (found := _EXPRESSION.search(take.name))]
    if 2 * len(words) > len(takes) and len(set(words)) > 1:
        sign = "their takes have the names of expressions"
    elif all(map(NAMED_PERSON.fullmatch, classes)):
        sign = "they are named as people are"
    elif all(len(own) == 1 and "" not in own for own in people) and len(set.union(*people)) == len(classes):
        sign = "each holds one person"
    else:
        return False
    notes.add(
        study or "takes",
        f"the folders ({listed(list(classes), 3)}) look like people and not expressions: {sign}. "
        "Each is analysed as one expression; arrange the takes as EXPRESSION/PERSON/TAKE",
    )
    return True


def note_backward_takes(classes: Classes, notes: Notes) -> None:
    """Warn of takes that move opposite to the others, as when one starts in the expression and relaxes."""
    for takes in classes.values():
        if len(takes) < _FEWEST_TAKES:
            continue
        rows = takes[0].layout.region("brows", "mouth")
        moves = np.array([(take.points[-1] - take.points[0])[rows].ravel() for take in takes])
        usual = np.median(moves, axis=0)
        lengths = np.linalg.norm(moves, axis=1) * np.linalg.norm(usual)
        for take, backward in zip(takes, moves @ usual < _BACKWARD * lengths, strict=True):
            if backward:
                notes.add(take.title, "it moves against the other takes, so it may not start at rest")
