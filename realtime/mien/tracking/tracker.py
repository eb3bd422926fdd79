"""The tracker: one picture and its time in, one FaceState out.

    picture -> follow -> measure -> subtract rest -> read -> filter -> FaceState

Each stage uses only what the stages before it give. `Measurer` holds the first two, and `Interpreter` the
last three. Rest is a statistic of the measures.
"""

from typing import Self

import numpy as np
from numpy.typing import NDArray

from mien.face import FaceState
from mien.files import PathLike
from mien.tracking.fit import fitted
from mien.tracking.geometry.regions import REGIONS
from mien.tracking.interpreter import FilterHistory, Interpreter
from mien.tracking.measures.measurement import Measurement
from mien.tracking.measuring.measurer import Measurer
from mien.tracking.personal.profile import Profile
from mien.tracking.rest.live import LiveRests
from mien.tracking.rest.statistic import Rest, given_rest
from mien.tracking.settings import TrackerSettings
from mien.tracking.voice.voice import Voice


class Tracker:
    """Tracks one face through a sequence of pictures. Use one for each video, and call it from one thread.

    It sees frames one by one, so its idea of the person's rest settles over the first seconds. For a file,
    `mien.load` is more repeatable. Making a tracker sets the whole process's OpenCV to one thread, which
    `cv2.setNumThreads` undoes.
    """

    def __init__(
        self,
        profile: PathLike | Profile | None = None,
        *,
        settings: TrackerSettings | None = None,
        face: int = 0,
        background: bool = False,
    ) -> None:
        """Load the networks, and a profile if there is one.

        Args:
            profile: A `Profile` from training, or the path of one.
            settings: How to track. They can be replaced later, through the attribute `settings`.
            face: Which face to take: 0 is the largest, 1 the next, and so on.
            background: Whether the landmark network runs on a second thread. No frame then waits for it while
                the face is followed, and `revise` gives what it adds. Close such a tracker when you are done.

        Raises:
            MienError: If the profile cannot be read, or `face` is negative.
        """
        fit = None if profile is None else fitted(profile)
        self.settings = settings or TrackerSettings()
        """How it tracks. You can assign new settings between two pictures."""
        self._measurer = Measurer(fit, face, background)
        self._rests = LiveRests(fit.model.rest if fit else None)
        self._interpreter = Interpreter(fit.model if fit else None)
        # The interpreter's memory from before the last picture, to which `revise` goes back.
        self._before_draft: FilterHistory | None = None
        self._has_draft = False
        self.measurement: Measurement | None = None
        """The last picture's Measurement. It is for Mien's own calibration, and may change in any release."""

    def process(self, image_bgr: NDArray[np.uint8], time: float) -> FaceState:
        """Track the next picture.

        Args:
            image_bgr: Height x width x 3 bytes in BGR order, as OpenCV holds a picture. Grey and BGRA do too.
            time: When it was taken, in seconds.

        Returns:
            The face in it. If there is none, its `found` is false.

        Raises:
            MienError: If that is not an 8-bit picture, or the time is not finite.
        """
        self._finish_last_frame()
        measurement = self._follow_and_measure(image_bgr, time)
        if measurement is None:
            return self._interpreter.no_face(time, self.settings)
        return self._read_and_filter(measurement)

    def _finish_last_frame(self) -> None:
        """Take any result for the last frame from the second thread, then count that frame toward rest."""
        self.revise()
        self._rests.learn(self.measurement)

    def _follow_and_measure(self, image_bgr: NDArray[np.uint8], time: float) -> Measurement | None:
        was_busy = self._measurer.keyframes.busy
        self.measurement = self._measurer.measure(image_bgr, time, self.settings)
        # If the second thread has just taken this picture, its state is a draft, which `revise` will redo.
        self._has_draft = self._measurer.keyframes.busy and not was_busy
        if self._has_draft:
            self._before_draft = self._interpreter.run and self._interpreter.run.copy()
        return self.measurement

    def _read_and_filter(self, measurement: Measurement) -> FaceState:
        rest = self._rests.of(measurement)
        observation = self._interpreter.read(measurement, rest)
        return self._interpreter.filter(observation, measurement, rest, self.settings)

    def revise(self, timeout: float = 0.0) -> FaceState | None:
        """With `background`, improve the last state by what the network made of that picture.

        Without this call, a new expression shows a frame late.

        Args:
            timeout: The most seconds to wait for the network.

        Returns:
            The better state. None if the network was not asked, or is not done in time.
        """
        if not (self._measurer.collect(timeout) and self._has_draft):
            return None
        self.measurement, self._has_draft = self._measurer.latest(), False
        self._interpreter.run = self._before_draft
        return self._read_and_filter(self.measurement) if self.measurement else None

    def listen_with(self, voice: Voice | None) -> None:
        """Set the voice that moves a mouth which cannot be seen.

        It is for Mien's own commands, which feed the voice its sound, and may change in any release.

        @private
        """
        self._interpreter.voice = voice

    @property
    def channel_names(self) -> tuple[str, ...]:
        """The 52 channels, then the profile's own expressions."""
        return self._interpreter.names

    @property
    def hidden(self) -> tuple[str, ...]:
        """The regions of the face that cannot be seen, such as `mouth` or `left eye`."""
        return tuple(REGIONS[region].name for region in self.measurement.hidden) if self.measurement else ()

    def set_rest(self, image_bgr: NDArray[np.uint8] | Rest | None = None) -> bool:
        """Say what the person looks like when relaxed. That head pose and gaze then read as straight ahead.

        Args:
            image_bgr: A picture of the relaxed face, as `process` takes it. None is the last picture that was
                tracked. Mien's own commands may also give a rest that they found in many frames.

        Returns:
            False if there is no face in it. Rest is then unchanged.
        """
        if isinstance(image_bgr, Rest):
            rest = image_bgr
        else:
            measurer = self._measurer
            view = measurer.measure_exactly() if image_bgr is None else measurer.measure_portrait(image_bgr)
            if view is None:
                return False
            rest = given_rest([view])
        self._rests.give(self._measurer.person, rest)
        self._interpreter.run, self._has_draft = None, False
        return True

    def next_face(self) -> None:
        """From the next picture on, track the next face to the right, if there is another."""
        self._measurer.keyframes.switch_asked = True
        self._rests.learn(None)

    def close(self) -> None:
        """End the second thread, if there is one."""
        self._measurer.keyframes.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
