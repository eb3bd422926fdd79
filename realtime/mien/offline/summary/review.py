"""review.html: each person's rest, each recording's curves, and the frames at which its units peaked."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.capture.frame import Image
from mien.capture.images import read_image
from mien.face.action_units import PRESENT
from mien.face.measures import UNITS
from mien.offline.study.recording import Recording
from mien.offline.study.report import Row, fill_page
from mien.offline.summary.digest import Digest
from mien.offline.summary.measures import TITLES
from mien.offline.summary.portraits import PortraitJob, outline
from mien.offline.summary.results import Results, has_doubtful_rest
from mien.progress import progress
from mien.sessions.rest import is_auto

_PER_PAGE = 40  # recordings, of up to 100 kB each
_WIDTH, _HEIGHT = 500, 100  # of a curve's plot, in SVG coordinates
_THRESHOLDS = dict(zip(UNITS, PRESENT.values(), strict=True))


def remove_review(folder: Path) -> None:
    for page in (folder / "review.html", *folder.glob("review/page-[0-9]*.html")):
        page.unlink(missing_ok=True)


def write_review(study: Results, folder: Path, name: str, portraits: Mapping[Recording, PortraitJob]) -> None:
    """Write the review's pages. `portraits` holds the finished job of each recording that has footage."""
    people = list(dict.fromkeys(one.person for one in study.digests))
    order = sorted(study.digests, key=lambda one: people.index(one.person))
    pages = [order[at : at + _PER_PAGE] for at in range(0, len(order), _PER_PAGE)]
    files = ["review.html", *(f"review/page-{number}.html" for number in range(2, len(pages) + 1))]
    links = {file: f"{page[0].person} to {page[-1].person}" for file, page in zip(files, pages, strict=True)}
    for file, page in progress(list(zip(files, pages, strict=True)), "Writing the review"):
        fill_page(
            folder / file,
            Path(__file__).with_name("review.html"),
            {},
            name=name,
            top="../" * file.count("/"),
            links=links,
            own_file=file,
            width=_WIDTH,
            height=_HEIGHT,
            recordings=[_section(one, study.digests[one], portraits.get(one)) for one in page],
        )


def _section(recording: Recording, digest: Digest, job: PortraitJob | None) -> Row:
    trace, curves = digest.trace, digest.trace.curves
    moments = trace.moments
    faces: list[Image | None] = (
        [outline(each.landmarks) for each in moments.values()]
        if not job
        else list(np.hsplit(read_image(job.output), len(moments)))
    )
    cards: dict[str, Row] = {
        unit: {"time": moment.time, "value": moment.value, "face": _address(face)}
        for (unit, moment), face in zip(moments.items(), faces, strict=True)
    }
    peaks = {unit: cards[unit] for unit in UNITS if unit in cards}
    across = np.rint(_WIDTH * curves["place"]).astype(int)
    for unit, peak in peaks.items():
        peak |= {"title": TITLES[unit], "path": _path(across, curves[unit]), "threshold": _THRESHOLDS[unit]}
        peak["place"] = (moments[unit].time - trace.start) / max(trace.end - trace.start, 1e-9)
    return {
        "recording": recording,
        "seconds": trace.end - trace.start,
        "rest": cards.get("rest"),
        "is_given": bool(job and not is_auto(job.options.rest)),
        "is_doubtful": has_doubtful_rest(digest),
        "peaks": peaks.values(),
        "still": [unit for unit in UNITS if unit in trace.peaks and unit not in moments],
        "speech": _bands(across, curves["speech"]),
        "excluded": _bands(across, curves["excluded"]),
    }


def _address(face: Image | None) -> str:
    if face is None:
        return ""
    _, jpeg = cv2.imencode(".jpg", face, (cv2.IMWRITE_JPEG_QUALITY, 85))
    return f"data:image/jpeg;base64,{base64.b64encode(jpeg.tobytes()).decode()}"


def _path(across: NDArray[Any], curve: NDArray[Any]) -> str:
    """A curve as an SVG path, with gaps where the unit was not measured."""
    known = ~np.isnan(curve)
    starts = np.where(np.r_[False, known[:-1]], " ", "M")[known].tolist()
    down = np.rint(_HEIGHT * (1 - curve[known])).astype(int).tolist()
    return "".join(map("{}{},{}".format, starts, across[known].tolist(), down))


def _bands(across: NDArray[Any], marked: NDArray[Any]) -> str:
    """An SVG path of a rectangle for each run of marked bins."""
    runs = np.flatnonzero(np.diff(marked > 0, prepend=False, append=False)).reshape(-1, 2)
    return "".join(
        f"M{left},0H{right}V{_HEIGHT}H{left}Z" for left, right in np.append(across, _WIDTH)[runs].tolist()
    )
