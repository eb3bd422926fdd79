"""The tracker: one picture and its time in, one FaceState out."""

import math
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.face import FaceState
from mien.face.channels import UNMEASURED
from mien.files import PathLike
from mien.tracking.filtering.estimator import Estimator, Observation
from mien.tracking.fit import fitted
from mien.tracking.flow.mesh_tracker import MeshTracker
from mien.tracking.geometry.regions import REGIONS
from mien.tracking.geometry.roi import Image, as_bgr
from mien.tracking.identity.appearance import HIDDEN, AppearanceModel
from mien.tracking.keyframes import KeyframeSource, Miss
from mien.tracking.labeller import Labeller
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.profile import Profile
from mien.tracking.reading.reader import ExpressionReader
from mien.tracking.regressor import Reading, TemplateRegressor, largest_step
from mien.tracking.schedule import SCHEDULE, Need, Schedule
from mien.tracking.settings import TrackerSettings

_FORCED = {"always": Need.NOW, "off": Need.NONE}


class Tracker:
    """Tracks one face through a sequence of pictures. Call `process` from one thread.

    `face` picks the nth largest face at the start, from 0. With `background`, the landmarker runs on a
    second thread: no frame waits for it while the face is followed, and `revise` gives what it adds.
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
        fit = None if profile is None else fitted(profile)
        self.settings = settings or TrackerSettings()
        self._model = fit.model if fit else None
        self._reader = ExpressionReader()
        self._person = fit.person if fit else AppearanceModel()
        self._labeller = Labeller(self._reader, self._model)
        self._labellers = WeakKeyDictionary({self._person: self._labeller})  # each has their own rest
        self._regressor = TemplateRegressor(self._labeller.channel_regions, fit.templates if fit else None)
        self._keyframes = KeyframeSource(face, self._person, background)
        self._estimator = Estimator(self._labeller.names, self._labeller.channel_regions)
        self._schedule = Schedule(fit.model.faintest, fit.knows_talk) if fit else Schedule()
        self._mesh: MeshTracker | None = None
        self._reading: Reading | None = None
        self._image: Image = np.zeros((0, 0, 3), np.uint8)
        self._time = 0.0
        self._keyframe: tuple[Keyframe, NDArray[Any]] | None = None  # the latest, and its regions' visibility
        self._draft: tuple[Reading | None, Estimator] | None = None  # as they were before the last picture
        self._hidden: tuple[int, ...] = ()
        self._unbroken = True  # the last picture had a face, and no other was asked for

    @property
    def channel_names(self) -> tuple[str, ...]:
        """The 52 channels, then the profile's own expressions."""
        return self._labeller.names

    @property
    def hidden(self) -> tuple[str, ...]:
        """The regions of the face that cannot be seen, such as `mouth` or `left eye`."""
        return tuple(REGIONS[region].name for region in self._hidden)

    def set_rest(self, image_bgr: NDArray[Any] | None = None) -> bool:
        """Take the face and the head's turn of this moment, or of a picture, as rest.

        False if there is no face.
        """
        if image_bgr is not None:
            keyframe = self._keyframes.portrait(as_bgr(image_bgr))
        else:
            keyframe = self._keyframes.measure_now(self._image, self._mesh) if self._mesh else None
        if not keyframe:
            return False
        self._labeller.set_rest(keyframe)
        self._regressor.store.forget(taught_too=True)
        self._schedule.warm = False
        self._estimator.interrupt()
        if image_bgr is None:
            self._anchor(keyframe, self._time)
        else:
            self._relabel(self._time)
        return True

    def next_face(self) -> None:
        """From the next picture on, track the next face to the right, if there is another."""
        self._keyframes.switch_asked, self._unbroken = True, False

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
        if image.shape != self._image.shape:
            self._mesh = None
        self.revise()
        self._image, self._time, self._draft = image, time, None
        if self._labeller.rest.advance(self._reading.channels if self._reading else None, time):
            self._regressor.store.forget()
            self._relabel(time)
        before, was_busy = self._reading, self._keyframes.busy
        need = self._follow(image, time)
        self._anchor(self._keyframes.request(image, time, self._mesh, need), time)
        if self._keyframes.busy and not was_busy:
            self._draft = before, self._estimator.copy()
        return self._conclude(before)

    def revise(self, timeout: float = 0.0) -> FaceState | None:
        """The last picture's state again, with the keyframe that the second thread was making of it.

        None if it was making none, or is not done within `timeout` seconds.
        """
        keyframe = self._keyframes.collect(self._mesh, timeout)
        if isinstance(keyframe, Miss) or self._draft is None:
            self._anchor(keyframe, self._time)
            return None
        (before, self._estimator), self._draft = self._draft, None
        self._anchor(keyframe, self._time)
        return self._conclude(before)

    def _conclude(self, before: Reading | None) -> FaceState:
        if self._mesh and before and self._reading and self._reading is not before:
            self._mesh.pace(largest_step(before, self._reading))
        return self._filter(self._time)

    def _follow(self, image: Image, time: float) -> Need:
        """Crop, KLT, pose and rectification; then correlation and the RBF. All the work of most frames."""
        if self._mesh is None or self._reading is None:
            self._reading = None
            return Need.NOW
        mesh, self._schedule.quality = self._mesh, self.settings.quality
        if (coefficients := mesh.advance(image, self._schedule.leniency)) is not None:
            self._reading = self._regressor.read(coefficients)
            mesh.place(self._reading.shape)
        need = self._schedule.need(time, mesh, self._reading)
        return _FORCED.get(self.settings.finder, need)

    def _anchor(self, keyframe: Keyframe | Miss, time: float) -> None:
        """A keyframe becomes a template, and KLT starts again from its landmarks."""
        if isinstance(keyframe, Miss):
            self._mesh = None if keyframe is Miss.NO_FACE else self._mesh
            return
        selector = self._keyframes.selector
        selector.review(keyframe, self._is_abrupt(keyframe))
        if selector.appearance is not self._person:
            self._change_person(selector.appearance)
        guess = self._reading if self._mesh else None
        self._keyframe = (
            keyframe,
            self._person.visibility(keyframe, time, guess.novelty.max() if guess else math.inf),
        )
        self._relabel(time)
        self._schedule.anchored(time, self._regressor.errors(guess, self._reading))
        self._mesh = self._mesh or MeshTracker(keyframe)
        self._mesh.anchor(keyframe)

    def _relabel(self, time: float) -> None:
        """Read the latest keyframe against the present rest, and make a template of it."""
        if self._keyframe:
            keyframe, visibility = self._keyframe
            channels, rest_changed = self._labeller.label(keyframe, visibility > HIDDEN, time)
            if rest_changed:
                self._regressor.store.forget()
            self._reading = self._regressor.learn(keyframe, channels, visibility)
            if self._mesh:  # the face may have moved on since that keyframe
                self._mesh.read_next()

    def _change_person(self, person: AppearanceModel) -> None:
        """A grimace can pass for a stranger, so a rest that the user set stays while the face is in view."""
        same_rest = self._labeller.rest.is_set and self._unbroken
        self._person, self._mesh = person, None
        self._labeller = self._labellers.setdefault(
            person, self._labeller if same_rest else Labeller(self._reader, self._model)
        )
        self._regressor.store.forget()
        self._estimator.interrupt()

    def _is_abrupt(self, keyframe: Keyframe) -> bool:
        """Whether every region changed at once, as after a cut to someone else."""
        if self._keyframe is None or self._keyframe[1].min() < 1 or not len(self._regressor.store):
            return False
        if self._reading and self._reading.novelty.min() <= SCHEDULE.abrupt:
            return False
        return bool(self._regressor.read(keyframe.coefficients).novelty.min() > SCHEDULE.abrupt)

    def _filter(self, time: float) -> FaceState:
        mesh, reading = self._mesh, self._reading
        self._unbroken = mesh is not None
        if mesh is None or reading is None:
            self._estimator.interrupt()
            self._hidden = ()
            return FaceState(time, found=False)
        self._hidden = reading.hidden
        height, width = self._image.shape[:2]
        pose = mesh.pose.head_pose(width, height, self._labeller.rest_rotation)
        seen = Observation(time, reading.channels, self._hidden, pose, mesh.pose.scale)
        channels, pose = self._estimator.update(seen, self.settings)
        for name in self._labeller.unmeasured:
            channels[name] = UNMEASURED
        familiarity = 1 / (1 + (sum(reading.novelty.tolist()) / len(reading.novelty)) ** 2)
        clearness = min(max(reading.visibility, 0.1), 1)
        return FaceState(
            time, True, clearness * familiarity * (0.5 + 0.5 * mesh.inlier_ratio), channels, pose, mesh.nodes
        )
