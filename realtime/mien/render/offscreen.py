"""Pictures of an avatar, with no display."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from mien.face.state import FaceState
from mien.files import PathLike
from mien.render.avatar import Avatar, load_avatar
from mien.render.glcontext import headless_context
from mien.render.look import BACKGROUND, Look, parse_background

if TYPE_CHECKING:
    from mien.render.stage import Stage

_SETTLING_SECONDS = 10.0


class OffscreenRenderer:
    """Draws states at `size` (width, height).

    `avatar` is a file, a function that makes an Avatar, or None for the built-in head; `options` go to
    `load_avatar`, and `fine` to the Stage. Each renderer keeps its context on a thread of its own, so that it
    never disturbs a window's context or another renderer's.
    """

    def __init__(
        self,
        size: tuple[int, int],
        avatar: PathLike | Callable[[], Avatar] | None = None,
        *,
        look: Look | None = None,
        background: str = BACKGROUND,
        mirror: bool = False,
        fine: bool = False,
        **options: Any,
    ) -> None:
        parse_background(background)
        self.size = size
        with ExitStack() as stack:
            context = headless_context()
            stack.callback(context.close)
            # Not before the context, whose error names a missing library.
            from mien.render.stage import Stage, check_size

            self._staged = partial(Stage, background=background, mirror=mirror, fine=fine)
            make = avatar if callable(avatar) else partial(load_avatar, avatar, look, **options)
            check_size(*size)
            self._thread = stack.enter_context(ThreadPoolExecutor(1, "mien-render"))
            self._run(context.bind)
            stack.callback(self._run, context.release)
            self._stage = self._run(lambda: self._staged(make()))
            stack.callback(self._run, lambda: self._stage.close())
            self._cleanup = stack.pop_all()

    @property
    def avatar(self) -> Any:
        """The avatar, for its settings, such as the built-in head's `look` and `show_muscles`."""
        return self._stage.avatar

    @property
    def stage(self) -> "Stage":
        """The stage, whose settings can be assigned between pictures."""
        return self._stage

    def change_avatar(self, make: Callable[[], Avatar]) -> None:
        """Go on with a new stage. If the avatar cannot be made, the old one stays."""
        old, self._stage = self._stage, self._run(lambda: self._staged(make()))
        self._run(old.close)

    def render(self, state: FaceState) -> NDArray[np.uint8]:
        """The next frame of a performance: BGR, or BGRA over a transparent background."""
        return self._run(self._picture, state)

    def still(self, state: FaceState) -> NDArray[np.uint8]:
        """The picture once the face has settled in this state."""
        return self._run(self._picture, state, replace(state, time=state.time + _SETTLING_SECONDS))

    def close(self) -> None:
        self._cleanup.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _picture(self, *states: FaceState) -> NDArray[np.uint8]:
        for state in states:
            self._stage.update(state)
        self._stage.draw(*self.size)
        return self._stage.read()

    def _run(self, job: Callable[..., Any], *arguments: Any) -> Any:
        return self._thread.submit(job, *arguments).result()
