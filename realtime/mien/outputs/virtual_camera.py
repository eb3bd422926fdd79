"""A camera device that other programs can open, through the optional pyvirtualcam."""

import sys
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.processes import is_app

_SET_UP = {
    "linux": "Install v4l2loopback, then run `sudo modprobe v4l2loopback exclusive_caps=1`.",
    "darwin": "Install OBS, start and stop its virtual camera once, and allow it in System Settings.",
    "win32": "Install OBS, and stop its own virtual camera while Mien uses the device.",
}
_NOT_INSTALLED = "The virtual camera needs Mien's `virtualcam` extra: run `pip install pyvirtualcam`."
_NOT_IN_APP = (
    "The app has no virtual camera, because that library's licence does not allow it in this bundle. "
    "Open the output window in the Scene tab, capture it in OBS, and click Start Virtual Camera there."
)
_CHROMA_KEY = (0, 255, 0)


class VirtualCamera:
    """A camera that other programs can open. It needs pyvirtualcam and a driver. Use it in a `with` block."""

    def __init__(self, size: tuple[int, int], fps: float, *, device: str | None = None) -> None:
        """Open the device.

        Args:
            size: Its width and height in pixels, which are rounded down to even numbers.
            fps: Its frames a second.
            device: Its name or path, where there are several.

        Raises:
            MienError: If the library or the driver is missing, or the device is in use.
        """
        try:
            import pyvirtualcam
        except ImportError:
            raise MienError(_NOT_IN_APP if is_app() else _NOT_INSTALLED) from None
        self.size = size[0] // 2 * 2, size[1] // 2 * 2
        """The width and height in pixels, rounded down to even numbers."""
        try:
            self._camera = pyvirtualcam.Camera(
                *self.size, fps, fmt=pyvirtualcam.PixelFormat.BGR, device=device
            )
        except RuntimeError as error:
            cause = " ".join(str(error).split())
            advice = _SET_UP.get(sys.platform, "")
            raise MienError(f"Cannot open a virtual camera. {advice} ({cause})") from None
        self.device: str = self._camera.device
        """The camera's name, as other programs list it."""

    def write(self, image: NDArray[np.uint8]) -> None:
        """Show a picture, scaled and cropped to fill the frame.

        Args:
            image: Height x width x 3 bytes in BGR order, or x 4 in BGRA. What is transparent becomes green.

        Raises:
            MienError: If the device has stopped.
        """
        import cv2

        from mien.capture.compositing import middle_part, over_colour

        frame = over_colour(cv2.resize(middle_part(image, *self.size), self.size), _CHROMA_KEY)
        try:
            self._camera.send(np.ascontiguousarray(frame))
        except RuntimeError as error:
            raise MienError(f"The virtual camera {self.device} stopped: {error}") from None

    def close(self) -> None:
        """Let the device go."""
        self._camera.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
