"""The tracker's first two stages: follow the face into a picture, and measure it there."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from mien.capture.frame import as_bgr
from mien.errors import MienError
from mien.face import CHANNELS
from mien.tracking.fit import Fit
from mien.tracking.flow.mesh_tracker import MeshTracker
from mien.tracking.geometry.regions import REGIONS
from mien.tracking.geometry.roi import Image
from mien.tracking.identity.appearance import HIDDEN, AppearanceModel
from mien.tracking.identity.liveness import Liveness
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker
from mien.tracking.measures.measurement import Measurement
from mien.tracking.measures.vector import MEASURE_REGIONS, measure
from mien.tracking.measuring.keyframes import KeyframeSource, Miss
from mien.tracking.measuring.parameters import MEASURING
from mien.tracking.measuring.schedule import Need, is_every_frame_a_keyframe, need_for_keyframe
from mien.tracking.regressor import Estimate, TemplateRegressor
from mien.tracking.settings import TrackerSettings


@dataclass
class _Person:
    number: int
    bias: NDArray[Any]
    """The mean of their keyframes' `bias`."""
    mirrored: int = 0
    """How many keyframes that is the mean of."""


class Measurer:
    """Gives each picture's Measurement: from a keyframe where one is needed, and else from the templates."""

    def __init__(
        self,
        fit: Fit | None = None,
        face: int = 0,
        background: bool = False,
        landmarker: Landmarker | None = None,
    ) -> None:
        if face < 0:
            raise MienError(f"faces count from 0, so there is no face {face}")
        self._model = fit.model if fit else None
        self._appearance = fit.person if fit else AppearanceModel()
        self._people = WeakKeyDictionary({self._appearance: _Person(0, np.zeros(len(CHANNELS)))})
        self._person_count = 1
        self._regressor = (
            TemplateRegressor(fit.model.measure_regions, fit.templates)
            if fit
            else TemplateRegressor(MEASURE_REGIONS)
        )
        self.keyframes = KeyframeSource(face, self._appearance, background, landmarker)
        self.on_clear_view: Callable[[Keyframe], None] | None = None
        """Called with each keyframe that shows the whole face of the first person, or of the profile's."""
        self._mesh: MeshTracker | None = None
        self._estimate: Estimate | None = None
        self._image: Image = np.zeros((0, 0, 3), np.uint8)
        self._time = 0.0
        self._keeps_templates = True  # else only the last is kept, whose novelty reveals a cut or cover
        self._was_clear = False  # whether the latest keyframe showed the whole face

    @property
    def person(self) -> int:
        """The number of the person who is followed, or who was last."""
        return self._people[self._appearance].number

    @property
    def liveness(self) -> Liveness:
        """Whether that person has shown that they are no poster."""
        return self._appearance.liveness

    def measure(self, image_bgr: NDArray[Any], time: float, settings: TrackerSettings) -> Measurement | None:
        """Measure the next picture, or return None if it has no face.

        With a second thread, call `collect` before each picture.
        """
        image = as_bgr(image_bgr)
        if not math.isfinite(time):
            raise MienError(f"a frame's time must be a finite number of seconds, not {time}")
        if image.shape != self._image.shape:
            self._mesh = None
        seconds, self._image, self._time = abs(time - self._time), image, time
        need, self._keeps_templates = Need.NOW, not is_every_frame_a_keyframe(settings)
        if self._mesh and self._estimate:
            if (coefficients := self._mesh.advance(image, seconds)) is not None:
                self._estimate = self._regressor.estimate(coefficients)
                self._mesh.place(self._estimate.shape)
            faintest = self._model.faintest if self._model else math.inf
            need = need_for_keyframe(self._estimate.novelty, self._mesh, settings, faintest)
        self._anchor(self.keyframes.request(image, time, self._mesh, need))
        return self.latest()

    def collect(self, timeout: float = 0.0) -> bool:
        """Take the second thread's keyframe if it is ready within `timeout` seconds.

        Return whether it was.
        """
        keyframe = self.keyframes.collect(self._mesh, timeout)
        self._anchor(keyframe)
        return isinstance(keyframe, Keyframe)

    def latest(self) -> Measurement | None:
        """The Measurement of the last picture, with all that is known about it by now."""
        mesh, estimate, person = self._mesh, self._estimate, self._people[self._appearance]
        if mesh is None or estimate is None:
            return None
        farness = max(MEASURING.near_scale / mesh.pose.scale, 1)
        variances = farness**2 * (1 + (estimate.novelty / MEASURING.doubling_novelty) ** 2)
        variances[estimate.visibility <= HIDDEN] = math.inf
        familiarity = 1 / (1 + (sum(estimate.novelty.tolist()) / len(REGIONS)) ** 2)
        clearness = min(max(min(estimate.visibility.tolist()), 0.1), 1)
        return Measurement(
            self._time,
            person.number,
            estimate.measures,
            variances,
            person.bias,
            mesh.pose.head_rotation(),
            mesh.pose.position(*self._image.shape[1::-1]),
            mesh.nodes,
            clearness * familiarity * (1 + mesh.inlier_ratio) / 2,
        )

    def measure_exactly(self) -> Measurement | None:
        """Measure the last picture again, with the network."""
        keyframe = self._mesh and self.keyframes.measure_now(self._image, self._mesh)
        if not keyframe:
            return None
        self._anchor(keyframe)
        return self.latest()

    def measure_portrait(self, image_bgr: NDArray[Any]) -> Measurement | None:
        """Measure the followed person in a picture from outside the sequence."""
        keyframe = self.keyframes.portrait(as_bgr(image_bgr))
        if not keyframe:
            return None
        return Measurement.of_view(keyframe, self._measures(keyframe, adapt=False), self.person)

    def _measures(self, keyframe: Keyframe, adapt: bool) -> NDArray[np.float32]:
        return self._model.measure(keyframe, adapt=adapt) if self._model else measure(keyframe)

    def _anchor(self, keyframe: Keyframe | Miss) -> None:
        """A keyframe becomes a template, and KLT starts again from its landmarks."""
        if isinstance(keyframe, Miss):
            self._mesh = None if keyframe is Miss.NO_FACE else self._mesh
            return
        selector = self.keyframes.selector
        selector.review(keyframe, self._is_abrupt(keyframe))
        if selector.appearance is not self._appearance:
            self._change_person(selector.appearance)
        novelty = self._estimate.novelty.max() if self._mesh and self._estimate else math.inf
        visibility = self._appearance.visibility(keyframe, self._time, novelty)
        measures = self._measures(keyframe, adapt=bool(visibility.min() > HIDDEN))
        if not self._keeps_templates:
            self._regressor.store.forget()
        self._estimate = self._regressor.learn(keyframe, measures, visibility)
        self._mesh = self._mesh or MeshTracker(keyframe)
        self._mesh.anchor(keyframe)
        self._was_clear, person = bool(visibility.min() >= 1), self._people[self._appearance]
        if keyframe.bias is not None:
            person.mirrored += 1
            person.bias = person.bias + (keyframe.bias - person.bias) / person.mirrored
        if self.on_clear_view and self._was_clear and person.number == 0:
            self.on_clear_view(keyframe)

    def _change_person(self, appearance: AppearanceModel) -> None:
        if appearance not in self._people:
            self._people[appearance] = _Person(self._person_count, np.zeros(len(CHANNELS)))
            self._person_count += 1
        self._appearance, self._mesh = appearance, None
        self._regressor.store.forget()

    def _is_abrupt(self, keyframe: Keyframe) -> bool:
        """Whether every region changed at once, as after a cut to someone else."""
        if not self._was_clear or (self._mesh and self._estimate and not _all_novel(self._estimate)):
            return False
        return _all_novel(self._regressor.estimate(keyframe.coefficients))


def _all_novel(estimate: Estimate) -> bool:
    return bool(estimate.novelty.min() > MEASURING.abrupt)
