"""Where keyframes come from: the followed ROI, a search of the picture, or a second thread."""

import enum
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from mien.errors import MienError
from mien.tracking.flow.mesh_tracker import MeshTracker
from mien.tracking.geometry.roi import FaceCrop, Image, Roi
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.identity.search import nth_face
from mien.tracking.identity.selector import TargetSelector
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import FoundFace, Landmarker
from mien.tracking.schedule import Need


class Miss(enum.Enum):
    NO_KEYFRAME = enum.auto()  # KLT and the templates carry on
    NO_FACE = enum.auto()


class KeyframeSource:
    """Owns the landmarker, which serves one thread at a time, and the choice of face."""

    def __init__(
        self, rank: int, known: AppearanceModel, background: bool, landmarker: Landmarker | None = None
    ) -> None:
        self._landmarker, self._rank = landmarker or Landmarker(), rank
        self.selector = TargetSelector(self._landmarker, rank, known)
        self.switch_asked = False
        self._worker = ThreadPoolExecutor(1, "mien-landmarker") if background else None
        self._pending: Future[Keyframe | None] | None = None

    def close(self) -> None:
        if self._worker:
            self._worker.shutdown()
            self._worker = None

    def collect(self, mesh: MeshTracker | None) -> Keyframe | Miss:
        """The worker's keyframe of an earlier picture, if it is ready."""
        if not (self._pending and (mesh is None or self.switch_asked or self._pending.done())):
            return Miss.NO_KEYFRAME
        keyframe, self._pending = self._pending.result(), None
        return (mesh and self._admitted(keyframe)) or Miss.NO_FACE

    def request(self, image: Image, time: float, mesh: MeshTracker | None, need: Need) -> Keyframe | Miss:
        """This picture's keyframe, if the schedule or a change of person calls for one now."""
        keyframe = self._other_person(image, time, following=mesh is not None)
        if mesh and not keyframe:
            if need is Need.NONE or (need is Need.SOON and self._submit(image, mesh)):
                self.selector.seen(image, mesh.roi, time)
                return Miss.NO_KEYFRAME
            keyframe = self.measure_now(image, mesh)
        if keyframe := keyframe or self.selector.find(image, time):
            self.selector.seen(image, keyframe.roi, time)
        return keyframe or Miss.NO_FACE

    def locate(self, image: Image, time: float, near: Roi | None) -> Keyframe | None:
        """The chosen face in a picture that KLT has not followed into, though it may be `near` an earlier
        ROI."""
        self._finish()
        face = near and self._landmarker.follow(image, near)
        keyframe = Keyframe.of(image, face, self._landmarker) if face else self.selector.find(image, time)
        if keyframe:
            self.selector.seen(image, keyframe.roi, time)
        return keyframe

    def portrait(self, image: Image) -> Keyframe | None:
        """The face of a picture from outside the sequence: the nth largest, or else the largest."""
        self._finish()
        for rank in dict.fromkeys((self._rank, 0)):
            with suppress(MienError):
                return nth_face(self._landmarker, image, rank, self.selector.appearance)
        return None

    def _finish(self) -> None:
        """Wait for the worker, and drop its picture: a newer one supersedes it."""
        if self._pending:
            self._pending.result()
            self._pending = None

    def _other_person(self, image: Image, time: float, following: bool) -> Keyframe | None:
        if self.switch_asked:
            self.switch_asked = False
            return self.selector.switch(image)
        return self.selector.successor(image, time) if following and not self._pending else None

    def _submit(self, image: Image, mesh: MeshTracker) -> bool:
        """Whether the worker has a picture in hand."""
        if self._worker and not self._pending:
            roi = mesh.landmarker_roi()
            pixels, size = Landmarker.cut(image, roi), (image.shape[1], image.shape[0])
            self._pending = self._worker.submit(self._measure, pixels, roi, size, mesh.crop)
        return self._worker is not None

    def measure_now(self, image: Image, mesh: MeshTracker) -> Keyframe | None:
        self._finish()
        roi = mesh.landmarker_roi()
        return self._admitted(self._same_face(self._landmarker.follow(image, roi), roi, mesh.crop))

    def _admitted(self, keyframe: Keyframe | None) -> Keyframe | None:
        return keyframe if keyframe and self.selector.admits(keyframe) else None

    def _measure(self, pixels: Image, roi: Roi, size: tuple[int, int], crop: FaceCrop) -> Keyframe | None:
        return self._same_face(self._landmarker.measure(pixels, roi, size), roi, crop)

    def _same_face(self, face: FoundFace | None, roi: Roi, crop: FaceCrop) -> Keyframe | None:
        """The network may settle on a neighbour's face at the ROI's edge."""
        return Keyframe.in_crop(crop, face, self._landmarker) if face and face.roi.holds(roi) else None
