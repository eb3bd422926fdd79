"""The tracker: one picture and its time in, one FaceState out."""

import math
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self

from numpy.typing import NDArray

from mien.errors import MienError
from mien.face import FaceState
from mien.files import PathLike
from mien.tracking.estimator import Estimator, Observation
from mien.tracking.finder import Finder, FoundFace
from mien.tracking.follower import Follower
from mien.tracking.likeness import Likeness
from mien.tracking.profile import Profile
from mien.tracking.reader import Reader, Reading
from mien.tracking.schedule import Need, Schedule
from mien.tracking.settings import TrackerSettings
from mien.tracking.sighting import Sighting
from mien.tracking.square import Image, Square, View, as_bgr
from mien.tracking.subject import Subject

_ABRUPT = 0.9  # novelty in every region at once, which no expression, turn or hand gives
_FORCED = {"always": Need.NOW, "off": Need.NONE}


class Tracker:
    """Tracks one face through a sequence of pictures. Call `process` from one thread.

    `face` picks the nth largest face at the start, from 0. With `background`, routine runs of the finder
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
        self._finder = Finder()
        self._reader = Reader(profile)
        model = self._reader.model
        self._subject = Subject(self._finder, face, Likeness(profile))
        self._person = self._subject.likeness
        self._estimator = Estimator(self._reader.names, model.rest_pitch if model else None, self._person)
        self._schedule = Schedule(model.faintest) if model else Schedule()
        self._follower: Follower | None = None
        self._reading: Reading | None = None
        self._clarity = 1.0
        self._size: tuple[int, ...] = ()
        self._switch_asked = False
        self._worker = ThreadPoolExecutor(1, "mien-finder") if background else None
        self._pending: Future[Sighting | None] | None = None

    @property
    def channel_names(self) -> tuple[str, ...]:
        """The 52 channels, then the profile's own expressions."""
        return self._reader.names

    def set_rest(self) -> bool:
        """Take the face and the head's angles of this moment as rest. False if there is no face."""
        return self._estimator.set_rest()

    def next_face(self) -> None:
        """From the next picture on, track the next face to the right, if there is another."""
        self._switch_asked = True

    def close(self) -> None:
        if self._worker:
            self._worker.shutdown()
            self._worker = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def process(self, image_bgr: NDArray[Any], time: float) -> FaceState:
        """`image_bgr` is an 8-bit picture as OpenCV holds it (grey and BGRA do too); `time` is in seconds."""
        image = as_bgr(image_bgr)
        if not math.isfinite(time):
            raise MienError(f"a frame's time must be a finite number of seconds, not {time}")
        if image.shape != self._size:
            self._size, self._follower = image.shape, None
        reading = self._reading = self._track(image, time)
        if reading is None or self._follower is None:
            self._estimator.interrupt()
            return FaceState(time, found=False)
        novelty = reading.novelty[self._reader.channel_regions]
        pose = self._follower.placement.pose(image.shape[1], image.shape[0])
        seen = Observation(time, reading.channels, novelty, pose, self._follower.placement.scale)
        channels, pose = self._estimator.update(seen, self.settings)
        confidence = (
            self._clarity
            / (1 + (sum(reading.novelty.tolist()) / len(reading.novelty)) ** 2)
            * (0.5 + 0.5 * self._follower.kept)
        )
        return FaceState(time, True, confidence, channels, pose, self._follower.nodes)

    def _track(self, image: Image, time: float) -> Reading | None:
        self._collect(image, time, wait=self._switch_asked or self._follower is None)
        sighting, novelty = None, math.inf
        if self._switch_asked:
            self._switch_asked, sighting = False, self._subject.switch(image)
        elif self._follower and not self._pending:
            sighting = self._subject.returned(image, time)
        if self._follower and self._reading and not sighting:
            reading, need = self._follow(image, time, self._follower, self._reading)
            if need is Need.NONE or (need is Need.SOON and self._ask_worker(image, self._follower)):
                self._subject.seen(image, self._follower.square, time)
                return reading
            if sighting := self._sight_again(image, self._follower):
                novelty = reading.novelty.min()
        sighting = sighting or self._subject.find(image, time)
        if sighting is None:
            self._follower = None
            return None
        self._anchor(image, sighting, time, suspect=novelty > _ABRUPT)
        return self._reader.read(sighting.vectors)

    def _follow(self, image: Image, time: float, follower: Follower, last: Reading) -> tuple[Reading, Need]:
        """KLT and the templates: all the work of most frames."""
        vectors = follower.advance(image)
        if vectors is None:
            self._schedule.rested(time)
            reading, need = last, Need.NONE
        else:
            reading = self._reader.read(vectors)
            follower.pull(self._reader.nodes, reading.shape)
            need = self._schedule.need(
                time, reading.novelty.tolist(), follower.kept, follower.placement.scale
            )
        return reading, _FORCED.get(self.settings.finder, need)

    def _sight_again(self, image: Image, follower: Follower) -> Sighting | None:
        if self._pending:  # a newer picture supersedes it, but the finder serves one thread at a time
            self._pending.result()
            self._pending = None
        square = follower.finder_square()
        return self._same_face(self._finder.follow(image, square), square, follower.view)

    def _same_face(self, face: FoundFace | None, square: Square, view: View) -> Sighting | None:
        """The network may settle on a neighbour's face at the crop's edge."""
        return Sighting.in_view(view, face, self._finder) if face and face.square.holds(square) else None

    def _anchor(self, image: Image, sighting: Sighting, time: float, suspect: bool = False) -> None:
        """A `suspect` sighting may be of someone else, as after a cut."""
        suspect &= self._clarity == 1 and len(self._reader.store) > 0
        abrupt = suspect and self._reader.read(sighting.vectors).novelty.min() > _ABRUPT
        self._subject.review(sighting, abrupt)
        self._subject.seen(image, sighting.square, time)
        if self._subject.likeness is not self._person:
            self._person, self._follower = self._subject.likeness, None
            self._estimator.change_person(self._person)
        self._clarity = self._person.clarity(sighting, time)
        self._reader.learn(sighting, clear=self._clarity == 1)
        self._schedule.anchored(time)
        self._follower = self._follower or Follower(sighting)
        self._follower.anchor(sighting)

    def _ask_worker(self, image: Image, follower: Follower) -> bool:
        if self._worker and not self._pending:
            square = follower.finder_square()
            self._pending = self._worker.submit(self._sight, Finder.cut(image, square), square, follower.view)
        return self._worker is not None

    def _sight(self, pixels: Image, square: Square, view: View) -> Sighting | None:
        return self._same_face(self._finder.measure(pixels, square), square, view)

    def _collect(self, image: Image, time: float, wait: bool) -> None:
        """Anchor on the worker's sighting of an earlier picture; KLT carries it on to this one."""
        if self._pending and (wait or self._pending.done()):
            sighting, self._pending = self._pending.result(), None
            if sighting and self._follower:
                self._anchor(image, sighting, time)
                self._reading = self._reader.read(sighting.vectors)
            else:
                self._follower = None
