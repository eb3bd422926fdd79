"""The Record tab: what is saved and where; then playing a take back, trimming it and exporting it."""

from slimgui import imgui

from mien.app.gui.desktop import open_folder
from mien.app.gui.theme import CHOSEN, SMALL, TEXT, button, paragraph, type_size
from mien.app.gui.widgets import disabled, field, flow, heading, slider, switch
from mien.app.live.player import EXPORTS, SHORTEST, Player
from mien.app.live.studio import Studio

_EXPORT_TIPS = (
    "The avatar as you see it here, at this window's size.",
    "The avatar with its animation, for Blender, Unity or Godot.",
    "The animation alone, which plays on any VRM in Blender, Unity or three.js.",
    "Blendshape curves, for Unreal and for Blender's face add-ons.",
)


def draw_record_tab(studio: Studio) -> None:
    controller, recordings = studio.controller, studio.controller.recordings
    if studio.player:
        _draw_player(studio, studio.player)
        return
    heading("Record a take")
    paragraph(
        "A take holds your face, your head and the expressions that you switch on. It can also save:",
        size=SMALL,
    )
    with disabled(studio.recording):
        with disabled(not controller.listening.is_on):
            if switch(
                "Your microphone's sound",
                recordings.has_sound(),
                "Choose a microphone in the Voice tab first.",
            ):
                studio.toggle("record_sound")
        tip = "At this window's size, with no controls."
        if switch("A video of the avatar", controller.store.current.record_avatar, tip):
            studio.toggle("record_avatar")
        if controller.loop.tracker and switch(
            "A video of the camera", recordings.video, "It shows your face."
        ):
            recordings.video = not recordings.video
    heading("Play back and export")
    with type_size(SMALL), disabled(studio.recording), studio.messages.reporting():
        if button("Last take", "Watch it, trim it and export it.", enabled=bool(recordings.written)):
            studio.play_back(recordings.written[0])
        imgui.same_line(spacing=4)
        if button("Open a take…", "A .mien file. Or drop it on the window."):
            studio.browse_takes()
    _draw_files(studio)
    if imgui.collapsing_header("For research: subject and labels")[0]:
        _draw_labels(studio)


def _draw_player(studio: Studio, player: Player) -> None:
    heading("Play back")
    paragraph(player.path.name, TEXT, SMALL)
    if button("Pause###play" if player.playing else "Play###play", width=90):
        player.pause() if player.playing else player.play()
    imgui.same_line(spacing=4)
    if button("Back to live", "Key: Esc"):
        studio.play_back(None)
    whole = (0.0, player.length)
    if (at := slider("Time", player.position, whole, player.start, "Drag to scrub.")) is not None:
        player.pause(at)
    heading("Trim, in seconds")
    if (at := slider("Start", player.start, whole, 0.0, "The first moment to export.")) is not None:
        player.start = max(min(at, player.end - SHORTEST), 0.0)
        player.pause(player.start)
    if (at := slider("End", player.end, whole, player.length, "The last moment to export.")) is not None:
        player.end = min(max(at, player.start + SHORTEST), player.length)
        player.pause(player.end)
    heading("Export")
    with type_size(SMALL):
        for index, (kind, tip) in enumerate(zip(EXPORTS, _EXPORT_TIPS, strict=True)):
            if index:
                flow(kind)
            if button(kind, tip, enabled=not studio.export):
                studio.start_export(kind)
    busy = studio.export and f"Exporting {studio.export.path.name}…"
    paragraph(
        busy or "Files go beside the take. A video has its sound; the others get it as a WAV file.",
        size=SMALL,
    )


def _draw_labels(studio: Studio) -> None:
    recordings = studio.controller.recordings
    with disabled(studio.recording):
        recordings.subject = imgui.input_text_with_hint(
            field("Subject"), "Who is recorded", recordings.subject
        )[1]
    paragraph("While you record, a number key starts or ends a take with that label.", size=SMALL)
    imgui.push_style_var_y(imgui.StyleVar.FRAME_PADDING, 3)
    for index, label in enumerate(recordings.labels):
        colour = CHOSEN if recordings.recorder and recordings.recorder.current_take == label else None
        if button(f"{index + 1}##take", "Start or end this take.", colour=colour, enabled=studio.recording):
            recordings.press(index)
        imgui.same_line()
        imgui.set_next_item_width(-50)
        recordings.labels[index] = imgui.input_text(f"##label{index}", label)[1]
        imgui.same_line()
        imgui.text_disabled(f"\u00d7 {recordings.takes[label.strip()]}")
    imgui.pop_style_var()


def _draw_files(studio: Studio) -> None:
    recordings = studio.controller.recordings
    heading("Folder")
    paragraph(str(recordings.folder.absolute()), TEXT, SMALL)
    with type_size(SMALL):
        if button("Open folder##tab"):
            with studio.messages.reporting():
                open_folder(recordings.folder)
        imgui.same_line(spacing=4)
        if button("Change…", "Choose where recordings go."):
            studio.browse_recordings()
    if recordings.recorder:
        paragraph(f"Recording to {recordings.recorder.path.absolute()}", size=SMALL)
    elif recordings.written:
        paragraph(f"Last saved: {', '.join(path.name for path in recordings.written)}", size=SMALL)
