"""How well the voice moves a covered mouth: python -m tools.bench.measure_voice [learned] [untaught] [cpu]"""

import itertools
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from mien import Tracker, load, open_frames
from mien.capture.sound import Sound, SoundBlock, SoundFeed
from mien.face import CHANNELS
from mien.media.pictures import PictureSink
from mien.media.sound import WavWriter
from mien.tracking.settings import Quality
from mien.tracking.voice.voice import Voice
from tools.bench.measure_summary import DATA
from tools.bench.named import run_named

SENTENCES = sorted((DATA / "voice").glob("s1-*"))
OTHERS = sorted((DATA / "voice").glob("other-*"))
_TEACHING_SECONDS = 36.0
_FPS = 25


def join(clips: Sequence[Path], path: Path, covered_from: float = np.inf) -> Path:
    """Join the clips into one video with sound.

    From `covered_from` seconds on, a dark disc hides the mouth.
    """

    sound = WavWriter(wav := path.with_suffix(".wav"))
    with PictureSink(path, _FPS, sound=Sound(wav)) as sink:
        for clip in clips:
            first, mouth = sink.count, None
            for frame in open_frames(clip):
                if sink.count >= covered_from * _FPS:
                    mouth = mouth or _mouth_in(frame.image)
                    cv2.circle(frame.image, *mouth, (40, 40, 40), cv2.FILLED, cv2.LINE_AA)
                sink.write(frame.image)
            for samples in Sound(clip).samples((sink.count - first) / _FPS):
                sound.write(samples)
        sound.close()
    return path


def _mouth_in(image: np.ndarray) -> tuple[tuple[int, int], int]:
    """The centre and the radius of a disc that hides the mouth, in pixels."""

    lips = Tracker().process(image, 0.0).landmarks[48:60]
    x, y = lips.mean(axis=0) + np.array([0, 0.15]) * np.ptp(lips[:, 0])
    return (round(x), round(y)), round(0.85 * np.ptp(lips[:, 0]))


def voice_measure(
    clips: Sequence[Path], covered_from: float, quality: Quality = "full"
) -> tuple[float, float]:
    """Compare the covered part of a video with the same frames uncovered.

    Returns Pearson's r of `jawOpen`, and the share of those frames in which the voice moved the mouth.
    """
    with tempfile.TemporaryDirectory() as scratch:
        seen = load(join(clips, Path(scratch, "seen.mp4")), quality=quality)
        heard = load(join(clips, Path(scratch, "covered.mp4"), covered_from), voice=True, quality=quality)
    later = seen.times >= covered_from
    assert heard.heard is not None
    r = np.corrcoef(seen.channel("jawOpen")[later], heard.channel("jawOpen")[later])[0, 1]
    return float(r), float(heard.heard[later].mean())


def learned() -> None:
    print(
        "After 36 s of talk: r {:.2f}, with {:.0%} of the frames heard".format(
            *voice_measure(SENTENCES, _TEACHING_SECONDS)
        )
    )


def untaught() -> None:
    print(f"With nothing learned: r {voice_measure(SENTENCES[:10], 0)[0]:.2f}", flush=True)
    print("Other speakers, a sentence each:", *(f"{voice_measure([clip], 0)[0]:.2f}" for clip in OTHERS))


def cpu() -> None:
    """Print the voice's CPU time for each frame, with a full store of examples and without decoding."""
    blocks = [SoundFeed(Sound(clip)).until(np.inf) for clip in SENTENCES]
    due: list[SoundBlock] = []
    voice, spent, random = Voice(lambda _: due), {True: 0.0, False: 0.0}, np.random.default_rng(0)
    for number, (own, is_seen) in enumerate(itertools.product(blocks, (True, True, False))):
        for frame in range(3 * _FPS):
            now = frame / _FPS
            due[:] = [
                each._replace(time=each.time + 3 * number)
                for each in own
                if now <= each.time < now + 1 / _FPS
            ]
            channels, variances = (
                random.random(len(CHANNELS)),
                np.full(len(CHANNELS), 1.0 if is_seen else np.inf),
            )
            start = time.process_time()
            voice.observe(3 * number + now, channels, variances)
            spent[is_seen] += (time.process_time() - start) / (len(blocks) * (1 + is_seen) * 3 * _FPS)
    print(
        f"CPU a frame: {1000 * spent[True]:.2f} ms while it learns, and {1000 * spent[False]:.2f} ms "
        "while it moves the mouth"
    )


def main() -> None:
    run_named(__doc__, learned, untaught, cpu)


if __name__ == "__main__":
    main()
