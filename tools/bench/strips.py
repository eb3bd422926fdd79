"""Draw each clip's most varied frames above the avatar's, to judge by eye whether it shows what the face did.

python -m tools.bench.strips CLIP... -o strips.png [--rest FILE] [--count 8]
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien import FaceState, MienError, open_frames
from mien.face.channels import channel_vector
from mien.media.pictures import PictureSink
from mien.render import OffscreenRenderer
from mien.sessions import open_states
from mien.tracking.geometry.roi import Roi
from mien.tracking.geometry.sampling import farthest_points

_SIZE = 160  # pixels along a tile
_AVATAR_SIZE = 256  # of the picture from whose middle the avatar's tile is cut


def _face(image: NDArray[Any], state: FaceState) -> Any:
    roi = Roi.around(state.landmarks, np.zeros(2), np.array([1.0, 0.0]))
    return roi._replace(side=0.8 * roi.side).cut(image, _SIZE)


def strip(
    clips: Sequence[Path], rest: Path | None, count: int, renderer: OffscreenRenderer
) -> NDArray[np.uint8]:
    """Two rows of `count` tiles, picked from all the clips. Each is tracked as `mien track` would."""
    seen = []
    for clip in clips:
        with open_frames(clip) as frames:
            for frame, state in zip(frames, open_states(clip, rest=rest), strict=True):
                if state.found:
                    seen.append((f"{clip.stem} {frame.index}", _face(frame.image, state), state))
    if not seen:
        raise MienError(f"{clips[0]}: shows no face")
    picture = np.zeros((2 * _SIZE, count * _SIZE, 3), np.uint8)
    rows = np.array(
        [
            channel_vector(state.channels) * ~np.char.startswith(list(state.channels)[:52], "eye")
            for *_, state in seen
        ]
    )
    for place, index in enumerate(sorted(farthest_points(rows, count))):
        caption, face, state = seen[index]
        left, top = (_AVATAR_SIZE - _SIZE) // 2, (_AVATAR_SIZE - _SIZE) // 2
        avatar = renderer.still(state)[top : top + _SIZE, left : left + _SIZE, :3]
        picture[:, place * _SIZE : (place + 1) * _SIZE] = np.vstack((face, avatar))
        cv2.putText(
            picture, caption[-20:], (place * _SIZE + 2, _SIZE + 12), 0, 0.4, (0, 255, 255), 1, cv2.LINE_AA
        )
    return picture


def main(words: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("clips", nargs="+", type=Path, metavar="CLIP")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--rest", type=Path, help="A photo or a video of the person at rest.")
    parser.add_argument("--count", type=int, default=8, help="Frames in a strip.")
    arguments = parser.parse_args(words)
    try:
        with OffscreenRenderer((_AVATAR_SIZE,) * 2) as renderer, PictureSink(arguments.output, 1) as sink:
            sink.write(
                np.vstack(
                    [strip([clip], arguments.rest, arguments.count, renderer) for clip in arguments.clips]
                )
            )
    except MienError as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
