"""`mien summary` on real faces: python -m tools.bench.measure_validity [stills] [cuts]
[reencoded] [speech]
"""

import itertools
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import av
import cv2
import numpy as np

from mien import load, open_frames
from mien.capture import read_image
from mien.capture.frame import Image
from mien.offline.study.notes import Notes
from mien.offline.study.recording import Recording
from mien.offline.summary.digest import Digest, Digester
from mien.offline.summary.epochs import Event, EventWindow
from mien.offline.summary.inference import ALPHA
from mien.offline.summary.measures import blocks
from mien.offline.summary.results import Results, analyse
from mien.sessions import Session
from tools.bench.measure_summary import DATA
from tools.bench.named import run_named

_FPS, _SECONDS = 15, 3
_WINDOW = EventWindow(0.4, 1.0)
_ALIGN_TICKS = 25000  # ticks in a second, in the word timings of the GRID corpus


def tracked(images: Iterable[Image], fps: int, crf: int = 23, rest: Path | None = None) -> Session:
    """Track pictures after encoding them as an H.264 file, since a study's videos arrive that way."""
    with tempfile.TemporaryDirectory() as scratch:
        with av.open(path := str(Path(scratch, "take.mp4")), "w") as video:
            images = iter(images)
            height, width = (first := next(images)).shape[:2]
            options = {"crf": str(crf), "threads": "1"}
            stream = video.add_stream("libx264", fps, options, width=width, height=height)
            for image in itertools.chain([first], images):
                video.mux(stream.encode(av.VideoFrame.from_ndarray(image, "bgr24")))
            video.mux(stream.encode())
        return load(path, rest=rest)


def digested(take: Session, events: Sequence[float] = ()) -> Digest:
    digester = Digester(take.stream(), [Event(time, "sham") for time in events], _WINDOW)
    for _ in digester:
        pass
    return digester.finish()


def study_of(takes: Iterable[tuple[object, object, object, Digest]]) -> Results:
    """Analyse a study that is given as each take's person, group, condition and digest."""
    digests = {Recording(Path(), str(at), *map(str, who)): take for at, (*who, take) in enumerate(takes)}  # type: ignore[arg-type]
    notes = Notes()
    notes.add = lambda *_, **__: None  # type: ignore[method-assign]
    return analyse(digests, _WINDOW, None, notes)


def null_rates(people: Sequence[Sequence[Session]], trials: int) -> tuple[float, float]:
    """The shares of randomly labelled studies with a finding in the takes, and after a sham event.

    Everyone gets the event at the same time, so that what compression does at that moment could pass for a
    response.
    """
    random, found = np.random.default_rng(0), np.zeros(2)
    pools = [
        [[digested(take, [time]) for take in own] for own in people] for time in np.linspace(0.4, 1.9, 16)
    ]
    for pool in itertools.islice(itertools.cycle(pools), trials):
        study = study_of(
            (person, place % 2, condition, pool[person][take])
            for place, person in enumerate(random.permutation(len(pool)))
            for condition, take in enumerate(random.permutation(len(pool[person])))
        )
        found += [
            any(test["p_holm"] <= ALPHA for test in tests) for tests in (study.tests, study.event_tests)
        ]
    return found[0] / trials, found[1] / trials


def _picture(photo: Path) -> Image:
    return np.asarray(cv2.resize(read_image(photo), (320, 320), interpolation=cv2.INTER_AREA))


def still_takes(people: int) -> list[list[Session]]:
    """Two videos of each neutral photo, with fresh noise in every frame."""
    random = np.random.default_rng(0)

    def filmed(photo: Path) -> Session:
        still = _picture(photo)
        noises = (random.normal(0, 3, still.shape) for _ in range(_FPS * _SECONDS))
        return tracked(((still + noise).clip(0, 255).astype(np.uint8) for noise in noises), _FPS)

    return [[filmed(photo), filmed(photo)] for photo in sorted((DATA / "photos/neutral").iterdir())[:people]]


def _print_rates(name: str, people: Sequence[Sequence[Session]]) -> None:
    takes, events = null_rates(people, 400)
    print(
        f"{name}, {len(people)} people: a finding in {takes:.1%} of studies, and after events in {events:.1%}"
    )


def stills() -> None:
    _print_rates("Still photos", still_takes(20))


def cuts() -> None:
    with open_frames(DATA / "clips/listening.mp4") as frames:
        fps, pictures = round(frames.fps), (frame.image for frame in frames)
        pieces = iter(lambda: list(itertools.islice(pictures, fps * _SECONDS)), [])
        takes = [tracked(piece, fps) for piece in pieces if len(piece) == fps * _SECONDS]
    _print_rates("listening.mp4 in takes", [[take] for take in takes])
    _print_rates("The same, two takes each", list(zip(takes[::2], takes[1::2], strict=False)))


def reencoded() -> None:
    """Compare each person's smile with their neutral photo, in videos of three qualities."""
    people = [photo.name for photo in sorted((DATA / "photos/smile").iterdir())[:16]]

    def take(person: str, face: str, crf: int) -> Digest:
        pictures = [_picture(DATA / "photos" / face / person)] * 4
        return digested(tracked(pictures, _FPS, crf, rest=DATA / "photos/neutral" / person))

    for crf in (12, 20, 28):
        cells = itertools.product(people, ("neutral", "smile"))
        study = study_of((person, "", face, take(person, face, crf)) for person, face in cells)
        found = sorted(test["measure"] for test in study.tests if test["p_holm"] <= ALPHA)
        print(f"CRF {crf}: {', '.join(found)}", flush=True)


def speech_marks(clips: Iterable[Path]) -> tuple[float, float]:
    """The share of frames marked as speech within each sentence, and the share over 0.3 s outside it."""
    spoken, silent = [], []
    for clip in clips:
        words = [line.split() for line in clip.with_suffix(".align").read_text().splitlines()]
        times = [
            int(tick) / _ALIGN_TICKS for *ticks, word in words if word not in ("sil", "sp") for tick in ticks
        ]
        take = load(clip)
        marks = np.concatenate([block.speech for block in blocks(take, take.fps)])
        spoken += marks[(take.times >= times[0]) & (take.times <= times[-1])].tolist()
        silent += marks[(take.times < times[0] - 0.3) | (take.times > times[-1] + 0.3)].tolist()
    return float(np.mean(spoken)), float(np.mean(silent))


def speech() -> None:
    spoken, silent = speech_marks(sorted((DATA / "speech").glob("*.mp4")))
    print(f"Marked as speech: {spoken:.0%} of the frames in sentences, and {silent:.0%} of those in silence")
    for name in ("posed", "grin", "wink-frown-turn", "listening"):
        take = load(DATA / f"clips/{name}.mp4")
        print(f"{name}.mp4: {np.concatenate([block.speech for block in blocks(take, take.fps)]).mean():.0%}")


def main() -> None:
    run_named(__doc__, stills, cuts, reencoded, speech)


if __name__ == "__main__":
    main()
