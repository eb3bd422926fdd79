"""ELAN's annotation file (EAF 3.0), with a tier for each action unit, for a coder to correct."""

import math
import mimetypes
import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from mien.face.action_units import present_units
from mien.face.measures import UNITS
from mien.files import PathLike, replacing
from mien.sessions.session import Session
from mien.sessions.stream import StateStream

INTENSITIES = "ABCDE"
"""FACS's five intensities, from a trace to the maximum."""
# Shorter gaps than this many seconds are closed, and shorter spans are dropped. Raising it is tidier, but
# loses blinks.
_SHORTEST = 0.05
_TYPE = "action unit"


def write_elan(path: PathLike, stream: StateStream, *, video: PathLike | None = None) -> None:
    """Write a take as an ELAN file.

    Each annotation spans the time in which a unit is present, and holds its peak intensity. If `video` is
    given, ELAN opens it too.
    """
    session = Session.from_states(stream)
    units = session.measures[:, : len(UNITS)]
    edges = np.append(session.times, session.times[-1] + 1 / session.fps) - min(session.times[0], 0)
    root = ElementTree.Element(
        "ANNOTATION_DOCUMENT",
        {
            "AUTHOR": "",
            "DATE": datetime.now(UTC).isoformat(timespec="seconds"),
            "FORMAT": "3.0",
            "VERSION": "3.0",
            "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
            "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
        },
    )
    header = _add(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    if video:
        _add(header, "MEDIA_DESCRIPTOR", **_media(Path(video), Path(path)))
    slots, count = _add(root, "TIME_ORDER"), 0
    for name, values, present in zip(UNITS, units.T, present_units(units, session.presence).T, strict=True):
        tier = _add(root, "TIER", LINGUISTIC_TYPE_REF=_TYPE, TIER_ID=name)
        for first, after in _spans(present == 1, edges):
            count += 1
            ends = {f"TIME_SLOT_REF{end}": f"ts{2 * count - 2 + end}" for end in (1, 2)}
            for slot, frame in zip(ends.values(), (first, after), strict=True):
                _add(slots, "TIME_SLOT", TIME_SLOT_ID=slot, TIME_VALUE=str(round(1000 * edges[frame])))
            span = _add(_add(tier, "ANNOTATION"), "ALIGNABLE_ANNOTATION", ANNOTATION_ID=f"a{count}", **ends)
            peak = np.fmax.reduce(values[first:after], initial=1e-6)
            _add(span, "ANNOTATION_VALUE").text = INTENSITIES[math.ceil(peak * len(INTENSITIES)) - 1]
    _add(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(count)
    _add(root, "LINGUISTIC_TYPE", GRAPHIC_REFERENCES="false", LINGUISTIC_TYPE_ID=_TYPE, TIME_ALIGNABLE="true")
    ElementTree.indent(root)
    with replacing(path) as scratch:
        ElementTree.ElementTree(root).write(scratch, "UTF-8", xml_declaration=True)


def _add(parent: ElementTree.Element, tag: str, **attributes: str) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, attributes)


def _media(video: Path, document: Path) -> dict[str, str]:
    """The attributes that link a document to its video.

    ELAN tries the relative address if the absolute one fails, so the two files can be passed on together.
    """
    media = {"MEDIA_URL": video.resolve().as_uri(), "MIME_TYPE": mimetypes.guess_type(video)[0] or "video/*"}
    if video.resolve().drive == document.resolve().drive:
        relative = Path(os.path.relpath(video.resolve(), document.resolve().parent)).as_posix()
        media["RELATIVE_MEDIA_URL"] = f"./{relative}"
    return media


def _spans(present: NDArray[Any], edges: NDArray[Any]) -> list[list[int]]:
    """The runs in which a unit is present, each as its first frame and the one after its last.

    `edges` holds the start time of each frame, and then the end of the last.
    """
    spans: list[list[int]] = []
    for first, after in np.flatnonzero(np.diff(present, prepend=False, append=False)).reshape(-1, 2).tolist():
        if spans and edges[first] - edges[spans[-1][1]] < _SHORTEST:
            spans[-1][1] = after
        else:
            spans.append([first, after])
    return [span for span in spans if edges[span[1]] - edges[span[0]] >= min(_SHORTEST, np.ptp(edges))]
