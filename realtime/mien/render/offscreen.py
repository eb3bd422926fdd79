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
    """Draws an avatar into arrays, with no window and no display. Use it in a `with` block.

    Each renderer keeps its OpenGL context on a thread of its own, so that it never disturbs another.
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
        """Load an avatar.

        Args:
            size: The pictures' width and height, in pixels.
            avatar: A VRM, GLB or glTF file, a function that makes an `Avatar`, or None for the built-in head.
            look: The built-in head's colours, build and light.
            background: A colour, or `transparent`.
            mirror: Whether to swap left and right.
            fine: Whether software OpenGL multisamples, as a graphics card always does. That costs about three
                times as much as smoothing the edges afterwards.
            options: Further keywords for `load_avatar`.

        Raises:
            MienError: If OpenGL 3.3 cannot be had, or the avatar cannot be read.
        """
        parse_background(background)
        self.size = size
        """The width and height of its pictures, in pixels."""
        with ExitStack() as stack:
            context = headless_context()
            stack.callback(context.close)
            # Import only now, so that a missing library is reported by the context's own error.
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
        """Go on with another avatar, on a new stage.

        Args:
            make: A function that makes it. If that raises an error, the old avatar stays.
        """
        old, self._stage = self._stage, self._run(lambda: self._staged(make()))
        self._run(old.close)

    def render(self, state: FaceState) -> NDArray[np.uint8]:
        """Draw the next frame of a performance. Skin and hair move on from the frame before.

        Args:
            state: The face.

        Returns:
            Height x width x 3 bytes in BGR order, or x 4 in BGRA over a transparent background.
        """
        return self._run(self._picture, state)

    def still(self, state: FaceState) -> NDArray[np.uint8]:
        """Draw a face once it has settled in a state.

        Args:
            state: The face.

        Returns:
            A picture, as `render` gives it.
        """
        return self._run(self._picture, state, replace(state, time=state.time + _SETTLING_SECONDS))

    def close(self) -> None:
        """Free the avatar and the context."""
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
