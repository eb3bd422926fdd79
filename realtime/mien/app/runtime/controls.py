"""The keys that work in the window and in the terminal alike."""

import sys

from mien.app.runtime.calibration import Calibration
from mien.app.runtime.controller import LiveController
from mien.errors import MienError

SUMMARY = "R records, 1-9 mark takes, N calibrates, F follows the next face, Q quits."


def press(controller: LiveController, key: str) -> str:
    """Act on a key, if it is one of these. Returns what to tell the user, or nothing."""
    takes = {"space": None} | {str(index + 1): index for index in range(len(controller.recordings.labels))}
    if key in takes:
        if not controller.recordings.recorder:
            return "Takes are marked in a recording. Press R to start one."
        controller.recordings.press(takes[key])
    action = {"r": _toggle_recording, "n": _calibrate, "f": _next_face}.get(key)
    return action(controller) if action else ""


def _toggle_recording(controller: LiveController) -> str:
    recordings = controller.recordings
    if recordings.recorder:
        recordings.stop()
        return str(recordings.failure or recordings.reports[-1])
    try:
        return f"Recording to {recordings.start()}. The number keys mark takes."
    except MienError as error:
        return str(error)


def _calibrate(controller: LiveController) -> str:
    if not (controller.loop.tracker and controller.loop.latest.state.found):
        return "Mien can calibrate only while a face is being tracked."
    Calibration(controller, tell=lambda text: print(f"\r{text}", file=sys.stderr))
    return "Relax and look at the screen for three seconds. Mien is learning your face at rest."


def _next_face(controller: LiveController) -> str:
    if not controller.loop.tracker:
        return "A replay holds only one face."
    controller.with_tracker(lambda tracker: tracker.next_face())
    return "Following the next face, if there is another."
