"""The user's consent to the camera on macOS. OpenCV asks for it too, but waits only 0.1 s for the answer."""

import logging
import threading

from mien.errors import MienError

log = logging.getLogger(__name__)

MACOS_SETTING = "let your terminal use the camera in System Settings > Privacy & Security > Camera"
_NOT_DETERMINED, _AUTHORIZED = 0, 3  # AVAuthorizationStatus; 1 is restricted and 2 is denied
_ANSWER_SECONDS = 120.0


def require_camera_permission() -> None:
    """If the user was never asked, show the system's dialog and wait for the answer."""
    from AVFoundation import AVCaptureDevice, AVMediaTypeVideo

    status = AVCaptureDevice.authorizationStatusForMediaType_(AVMediaTypeVideo)
    granted = status == _AUTHORIZED
    if status == _NOT_DETERMINED:
        answered = threading.Event()

        def answer(allowed: bool) -> None:  # runs on a thread of the system's
            nonlocal granted
            granted = allowed
            answered.set()

        log.warning("macOS is asking whether your terminal may use the camera; waiting for your answer")
        AVCaptureDevice.requestAccessForMediaType_completionHandler_(AVMediaTypeVideo, answer)
        if not answered.wait(_ANSWER_SECONDS):
            raise MienError("macOS's question about the camera got no answer. Allow it, and start again.")
    if not granted:
        raise MienError(f"macOS denies Mien the camera: {MACOS_SETTING}, and start again.")
