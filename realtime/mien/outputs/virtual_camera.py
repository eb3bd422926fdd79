"""A camera device that other programs can open, through the optional pyvirtualcam."""

import sys
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError

_SET_UP = {
    "linux": "Install v4l2loopback, then run `sudo modprobe v4l2loopback exclusive_caps=1`.",
    "darwin": "Install OBS, start and stop its virtual camera once, and allow it in System Settings.",
    "win32": "Install OBS, and stop its own virtual camera while Mien uses the device.",
}
_CHROMA_KEY = (0, 255, 0)


class VirtualCamera:
    """Shows pictures at `size` (width, height), rounded down to even numbers as the drivers need."""

    def __init__(self, size: tuple[int, int], fps: float, *, device: str | None = None) -> None:
        try:
            import pyvirtualcam
        except ImportError:
            raise MienError(
                "The virtual camera needs Mien's `virtualcam` extra: run `pip install pyvirtualcam`."
            ) from None
        self.size = size[0] // 2 * 2, size[1] // 2 * 2
        try:
            self._camera = pyvirtualcam.Camera(
                *self.size, fps, fmt=pyvirtualcam.PixelFormat.BGR, device=device
            )
        except RuntimeError as error:
            cause = " ".join(str(error).split())
            advice = _SET_UP.get(sys.platform, "")
            raise MienError(f"Cannot open a virtual camera. {advice} ({cause})") from None
        self.device: str = self._camera.device

    def write(self, image: NDArray[np.uint8]) -> None:
        """Show a BGR or BGRA picture, scaled and cropped to fill the frame. Transparency becomes green."""
        frame = _filling(image, *self.size)
        if frame.shape[2] == 4:
            frame = _over_green(frame)
        try:
            self._camera.send(np.ascontiguousarray(frame))
        except RuntimeError as error:
            raise MienError(f"The virtual camera {self.device} stopped: {error}") from None

    def close(self) -> None:
        self._camera.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _filling(image: NDArray[Any], width: int, height: int) -> NDArray[Any]:
    import cv2

    scale = min(image.shape[1] / width, image.shape[0] / height)
    across, down = max(1, round(width * scale)), max(1, round(height * scale))
    left, top = (image.shape[1] - across) // 2, (image.shape[0] - down) // 2
    middle = image[top : top + down, left : left + across]
    return middle if (across, down) == (width, height) else cv2.resize(middle, (width, height))


def _over_green(image: NDArray[Any]) -> NDArray[Any]:
    import cv2

    alpha = image[..., 3].astype(np.float32) / 255
    colour = cv2.cvtColor(image, cv2.COLOR_BGRA2BGR)
    return cv2.blendLinear(colour, np.full_like(colour, _CHROMA_KEY), alpha, 1 - alpha)
