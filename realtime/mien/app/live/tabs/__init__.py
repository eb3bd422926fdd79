"""The tabs beside the avatar. Only the one on show is drawn."""

from collections.abc import Callable
from functools import partial

from mien.app.gui.meters import draw_meters
from mien.app.gui.widgets import heading
from mien.app.live.studio import Studio
from mien.app.live.tabs.avatar import draw_avatar_tab
from mien.app.live.tabs.camera import draw_camera_tab
from mien.app.live.tabs.help import draw_help_tab
from mien.app.live.tabs.keys import draw_keys_tab
from mien.app.live.tabs.look import draw_look_tab
from mien.app.live.tabs.record import draw_record_tab
from mien.app.live.tabs.scene import draw_scene_tab
from mien.app.live.tabs.send import SendTab
from mien.app.live.tabs.tracking import TrackingTab
from mien.app.live.tabs.voice import VoiceTab


def make_tabs(studio: Studio) -> dict[str, Callable[[], None]]:
    def meters() -> None:
        heading("Channels")
        draw_meters(studio.controller.loop.latest.state.channels)

    tabs: dict[str, Callable[[], None]] = {
        "Camera": partial(draw_camera_tab, studio),
        "Avatar": partial(draw_avatar_tab, studio),
        "Look": partial(draw_look_tab, studio),
        "Scene": partial(draw_scene_tab, studio),
        "Tracking": TrackingTab(studio).draw,
        "Voice": VoiceTab(studio).draw,
        "Meters": meters,
        "Send": SendTab(studio).draw,
        "Record": partial(draw_record_tab, studio),
        "Keys": partial(draw_keys_tab, studio),
        "Help": partial(draw_help_tab, studio),
    }
    return {
        name: draw for name, draw in tabs.items() if studio.sources or name not in ("Camera", "Voice", "Keys")
    }
