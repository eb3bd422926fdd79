"""The Camera tab: what is tracked, and what of it is shown."""

from pathlib import Path

from mien.app.gui.theme import SMALL, paragraph, printable
from mien.app.gui.widgets import disabled, field, heading, menu, segments, switch
from mien.app.live.source_manager import SourceManager
from mien.app.live.studio import Studio
from mien.app.runtime.sources import Replay
from mien.capture.frame import ROTATIONS

_SIZES = ((320, 240), (640, 360), (640, 480), (800, 600), (960, 540), (1280, 720), (1920, 1080))
_RATES = (15, 24, 30, 60)
_DEMO = "Demo"


def draw_camera_tab(studio: Studio) -> None:
    sources, controller = studio.sources, studio.controller
    assert sources
    heading("Camera")
    with disabled(studio.recording):
        _choose_source(studio, sources)
        if sources.choice.kind == "camera":
            _choose_mode(sources)
        if sources.choice.kind != "demo" and not isinstance(controller.loop.source, Replay):
            turns = {degrees: f"{degrees}°" for degrees in ROTATIONS}
            tip = "Turn the picture clockwise, for a camera on its side or upside down."
            turn = segments("Rotation", turns, sources.mode.rotate, tip)
            if turn not in (None, sources.mode.rotate):
                sources.change_mode(rotate=turn)
    if studio.recording:
        paragraph("Stop the recording to change these.", size=SMALL)
    elif frame := controller.loop.latest.frame:
        height, width = frame.image.shape[:2]
        paragraph(f"Getting {width} \u00d7 {height} at {controller.loop.source.fps:.0f} fps.", size=SMALL)
    else:
        paragraph("No picture yet.", size=SMALL)
    heading("Preview")
    settings = controller.store.current
    tip = "While it is hidden, no screen of Mien's shows your face. Key: C"
    if switch("Show camera", settings.show_camera, tip):
        studio.toggle_camera()
    if switch("Show wireframe", settings.show_wireframe, "The points that Mien follows on your face. Key: W"):
        studio.toggle("show_wireframe")


def _choose_source(studio: Studio, sources: SourceManager) -> None:
    def options() -> dict[tuple[str, str], str]:
        cameras = {("camera", name): name for name in sources.cameras}
        return {**cameras, ("video", ""): "Open a video…", ("demo", ""): _DEMO}

    kind, name = sources.choice.kind, sources.choice.name
    shown = {"camera": name or "No camera", "video": printable(Path(name).name), "demo": _DEMO}.get(
        kind, "Network camera"
    )
    chosen = menu(field("Source"), shown, options, "A camera, a video, or a demo that needs neither.")
    if chosen and chosen[0] == "video":
        studio.browse_videos()
    elif chosen:
        sources.choose(*chosen)


def _choose_mode(sources: SourceManager) -> None:
    mode = sources.mode
    with disabled(not sources.choice.name):
        tip = "The camera gives its nearest mode. 640 \u00d7 480 is enough unless you sit far away."
        sizes = {size: "{} \u00d7 {}".format(*size) for size in _SIZES}
        if size := menu(field("Resolution"), f"{mode.width} \u00d7 {mode.height}", lambda: sizes, tip):
            sources.change_mode(width=size[0], height=size[1])
        rates = {rate: str(rate) for rate in _RATES}
        if rate := segments("Frame rate", rates, mode.fps, "Frames a second. Higher rates need more light."):
            sources.change_mode(fps=rate)
