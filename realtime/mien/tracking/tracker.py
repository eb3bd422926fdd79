"""The tracker: one picture and its time in, one FaceState out."""

import math
from typing import Any, Self

from numpy.typing import NDArray

from mien.errors import MienError
from mien.face import FaceState
from mien.files import PathLike
from mien.tracking.filtering.estimator import Estimator, Observation
from mien.tracking.flow.mesh_tracker import MeshTracker
from mien.tracking.geometry.roi import Image, as_bgr
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.keyframes import KeyframeSource, Miss
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.profile import Profile
from mien.tracking.regressor import Reading, TemplateRegressor
from mien.tracking.schedule import SCHEDULE, Need, Schedule
from mien.tracking.settings import TrackerSettings

_FORCED = {"always": Need.NOW, "off": Need.NONE}


class Tracker:
    """Tracks one face through a sequence of pictures. Call `process` from one thread.

    `face` picks the nth largest face at the start, from 0. With `background`, routine runs of the landmarker
    happen on a second thread: frames take less time, but results then depend on timing.
    """

    def __init__(
        self,
        profile: PathLike | Profile | None = None,
        *,
        settings: TrackerSettings | None = None,
        face: int = 0,
        background: bool = False,
    ) -> None:
        if face < 0:
            raise MienError(f"faces count from 0, so there is no face {face}")
        if profile is not None and not isinstance(profile, Profile):
            profile = Profile.load(profile)
        self.settings = settings or TrackerSettings()
        self._regressor = TemplateRegressor(profile)
        model = self._regressor.model
        self._person = AppearanceModel(profile)
        self._keyframes = KeyframeSource(face, self._person, background)
        self._estimator = Estimator(self._regressor.names, model.rest_pitch if model else None, self._person)
        self._schedule = Schedule(model.faintest) if model else Schedule()
        self._mesh: MeshTracker | None = None
        self._reading: Reading | None = None
        self._visibility = 1.0
        self._size = (0, 0)

    @property
    def channel_names(self) -> tuple[str, ...]:
        """The 52 channels, then the profile's own expressions."""
        return self._regressor.names

    def set_rest(self) -> bool:
        """Take the face and the head's angles of this moment as rest. False if there is no face."""
        return self._estimator.set_rest()

    def next_face(self) -> None:
        """From the next picture on, track the next face to the right, if there is another."""
        self._keyframes.switch_asked = True

    def close(self) -> None:
        self._keyframes.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def process(self, image_bgr: NDArray[Any], time: float) -> FaceState:
        """`image_bgr` is an 8-bit picture as OpenCV holds it (grey and BGRA do too); `time` is in seconds."""
        image = as_bgr(image_bgr)
        if not math.isfinite(time):
            raise MienError(f"a frame's time must be a finite number of seconds, not {time}")
        if (size := (image.shape[1], image.shape[0])) != self._size:
            self._size, self._mesh = size, None
        self._anchor(self._keyframes.collect(self._mesh), time)
        need = self._follow(image, time)
        self._anchor(self._keyframes.request(image, time, self._mesh, need), time)
        return self._filter(time)

    def _follow(self, image: Image, time: float) -> Need:
        """Crop, KLT, pose and rectification; then correlation and the RBF. All the work of most frames."""
        if self._mesh is None:
            self._reading = None
            return Need.NOW
        mesh, need = self._mesh, Need.NONE
        if (patches := mesh.advance(image)) is None:
            self._schedule.rested(time)
        else:
            self._reading = self._regressor.read(patches)
            mesh.pull(self._regressor.nodes, self._reading.shape)
            need = self._schedule.need(
                time, self._reading.novelty.tolist(), mesh.inlier_ratio, mesh.pose.scale
            )
        return _FORCED.get(self.settings.finder, need)

    def _anchor(self, keyframe: Keyframe | Miss, time: float) -> None:
        """A keyframe becomes a template, and KLT starts again from its landmarks."""
        if isinstance(keyframe, Miss):
            self._mesh = None if keyframe is Miss.NO_FACE else self._mesh
            return
        selector = self._keyframes.selector
        selector.review(keyframe, self._is_abrupt(keyframe))
        if selector.appearance is not self._person:
            self._person, self._mesh = selector.appearance, None
            self._estimator.change_person(self._person)
        self._visibility = float(self._person.visibility(keyframe, time).min())
        self._regressor.learn(keyframe, clear=self._visibility == 1)
        self._reading = self._regressor.read(keyframe.vectors)
        self._schedule.anchored(time)
        self._mesh = self._mesh or MeshTracker(keyframe)
        self._mesh.anchor(keyframe)

    def _is_abrupt(self, keyframe: Keyframe) -> bool:
        """Whether every region changed at once, as after a cut to someone else."""
        if self._visibility < 1 or not len(self._regressor.store):
            return False
        if self._reading and self._reading.novelty.min() <= SCHEDULE.abrupt:
            return False
        return bool(self._regressor.read(keyframe.vectors).novelty.min() > SCHEDULE.abrupt)

    def _filter(self, time: float) -> FaceState:
        mesh, reading = self._mesh, self._reading
        if mesh is None or reading is None:
            self._estimator.interrupt()
            return FaceState(time, found=False)
        novelty = reading.novelty[self._regressor.channel_regions]
        seen = Observation(time, reading.channels, novelty, mesh.pose.head_pose(*self._size), mesh.pose.scale)
        channels, pose = self._estimator.update(seen, self.settings)
        familiarity = 1 / (1 + (sum(reading.novelty.tolist()) / len(reading.novelty)) ** 2)
        confidence = self._visibility * familiarity * (0.5 + 0.5 * mesh.inlier_ratio)
        return FaceState(time, True, confidence, channels, pose, mesh.nodes)
