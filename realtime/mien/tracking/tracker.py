"""The tracker: one picture and its time in, one FaceState out."""

from mien.face import CHANNELS, FaceState
from mien.files import PathLike
from mien.tracking.finder import Finder, FoundFace, Image


class Tracker:
    def __init__(self, profile: PathLike | None = None) -> None:
        self._finder = Finder()
        self._face: FoundFace | None = None
        self.channel_names: tuple[str, ...] = CHANNELS

    def process(self, image_bgr: Image, time: float) -> FaceState:
        face = self._face and self._finder.landmarks(image_bgr, self._face.square)
        self._face = face = face or next(iter(self._finder.find(image_bgr)), None)
        if face is None:
            return FaceState(time, found=False)
        channels = dict(zip(CHANNELS, self._finder.scores(face).tolist(), strict=True))
        return FaceState(time, True, face.presence, channels, landmarks=face.nodes)
