"""Where keyframes come from: the followed ROI, a search of the picture, or a second thread."""

import enum
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

from mien.errors import MienError
from mien.face.wireframe import landmark_indices
from mien.tracking.flow.mesh_tracker import MeshTracker, roi_of_nodes
from mien.tracking.geometry.roi import FaceCrop, Image, Roi
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.identity.search import nth_face
from mien.tracking.identity.selector import TargetSelector
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker
from mien.tracking.measuring.parameters import MEASURING
from mien.tracking.measuring.schedule import Need


class Miss(enum.Enum):
    NO_KEYFRAME = enum.auto()  # KLT and the templates carry on
    NO_FACE = enum.auto()


def settled(landmarker: Landmarker, image: Image, found: Keyframe) -> Keyframe:
    """Measure a newly found face again, in the crop that it will have once it is followed.

    The network's reading depends a little on its crop, so without this the first frame would stand out.
    """
    points, face = found.points, None
    for _ in range(MEASURING.settling_runs):
        if not (again := landmarker.landmarks(image, roi_of_nodes(points[landmark_indices()]))):
            break
        points, face = again.points, again
    return Keyframe.of(image, face, landmarker) if face and face.roi.holds(found.roi) else found


class KeyframeSource:
    """Makes keyframes. It owns the choice of face, and the landmarker, which serves one thread at a time."""

    def __init__(
        self, rank: int, known: AppearanceModel, background: bool, landmarker: Landmarker | None = None
    ) -> None:
        self._landmarker, self._rank = landmarker or Landmarker(), rank
        self.selector = TargetSelector(self._landmarker, rank, known)
        self.switch_asked = False
        self._worker = ThreadPoolExecutor(1, "mien-landmarker") if background else None
        self._pending: Future[Keyframe | None] | None = None
        self._submitted = 0.0  # the time of the worker's picture
        self._count = 0  # keyframes since the face was last looked for

    def close(self) -> None:
        if self._worker:
            self._worker.shutdown()
            self._worker = None

    @property
    def busy(self) -> bool:
        """Whether the worker has a picture whose keyframe has not been collected."""
        return self._pending is not None

    def collect(self, mesh: MeshTracker | None, timeout: float) -> Keyframe | Miss:
        """Return the worker's keyframe, if it is ready within `timeout` seconds."""
        if mesh is None or self.switch_asked:
            self._finish()
        if self._pending is None:
            return Miss.NO_KEYFRAME
        try:
            keyframe, self._pending = self._pending.result(timeout), None
        except TimeoutError:
            return Miss.NO_KEYFRAME
        return self._admitted(keyframe) or Miss.NO_FACE

    def request(self, image: Image, time: float, mesh: MeshTracker | None, need: Need) -> Keyframe | Miss:
        """This picture's keyframe, if the schedule or a change of person calls for one now."""
        if mesh is None:
            self._finish()
        keyframe = self._other_person(image, time, following=mesh is not None)
        is_found = keyframe is not None
        if mesh and not keyframe:
            if need is Need.NONE or (need is Need.SOON and self._submit(image, time, mesh)):
                self.selector.seen(image, mesh.roi, time)
                return Miss.NO_KEYFRAME
            keyframe = self.measure_now(image, mesh)
        if not keyframe:
            keyframe, is_found = self.selector.find(image, time), True
        if not keyframe:
            return Miss.NO_FACE
        if is_found:
            self._count = 0
            keyframe = self._with_bias(image, settled(self._landmarker, image, keyframe))
        self.selector.seen(image, keyframe.roi, time)
        return keyframe

    def portrait(self, image: Image) -> Keyframe | None:
        """The face of a picture from outside the sequence: the nth largest, or else the largest."""
        self._finish()
        for rank in dict.fromkeys((self._rank, 0)):
            with suppress(MienError):
                return settled(
                    self._landmarker, image, nth_face(self._landmarker, image, rank, self.selector.appearance)
                )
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

    def _submit(self, image: Image, time: float, mesh: MeshTracker) -> bool:
        """Give the picture to the worker if it is idle. Return whether it is working on a recent picture."""
        if self._worker and not self._pending:
            self._pending = self._worker.submit(self._measure, image.copy(), mesh.landmarker_roi(), mesh.crop)
            self._submitted = time
        return self._worker is not None and time - self._submitted <= MEASURING.most_late

    def measure_now(self, image: Image, mesh: MeshTracker) -> Keyframe | None:
        self._finish()
        return self._admitted(self._measure(image, mesh.landmarker_roi(), mesh.crop))

    def _admitted(self, keyframe: Keyframe | None) -> Keyframe | None:
        return keyframe if keyframe and self.selector.admits(keyframe) else None

    def _measure(self, image: Image, roi: Roi, crop: FaceCrop) -> Keyframe | None:
        """Measure the face in an ROI.

        Return None if there is none, or if the network settled on a neighbour's face at the ROI's edge.
        """
        face = self._landmarker.follow(image, roi)
        if not (face and face.roi.holds(roi)):
            return None
        return self._with_bias(image, Keyframe.of(image, face, self._landmarker, crop))

    def _with_bias(self, image: Image, keyframe: Keyframe) -> Keyframe:
        """Add the network's bias to a face's first keyframe and a few later ones, from the mirror image."""
        self._count += 1
        if self._count % MEASURING.mirror_interval != 1:
            return keyframe
        mirrored = self._landmarker.scores_in_mirror(image, keyframe.roi)
        return keyframe if mirrored is None else replace(keyframe, bias=(keyframe.scores - mirrored) / 2)
