"""The Record tab: what is saved and where, and the labels of takes."""

from slimgui import imgui

from mien.app.gui.desktop import open_folder
from mien.app.gui.theme import CHOSEN, SMALL, TEXT, button, paragraph, type_size
from mien.app.gui.widgets import disabled, field, heading, switch
from mien.app.live.studio import Studio


def draw_record_tab(studio: Studio) -> None:
    controller, desk = studio.controller, studio.controller.desk
    heading("Record")
    paragraph("A recording holds your blendshapes and head movement. It can also save:", size=SMALL)
    with disabled(studio.recording):
        tip = "At this window's size, with no controls and no sound."
        if switch("A video of the avatar", controller.store.current.record_avatar, tip):
            studio.toggle("record_avatar")
        if controller.loop.tracker and switch("A video of the camera", desk.video, "It shows your face."):
            desk.video = not desk.video
    _draw_files(studio)
    heading("Takes")
    with disabled(studio.recording):
        desk.subject = imgui.input_text_with_hint(field("Subject"), "Who is recorded", desk.subject)[1]
    paragraph("While you record, a number key starts or ends a take with that label.", size=SMALL)
    imgui.push_style_var_y(imgui.StyleVar.FRAME_PADDING, 3)
    for index, label in enumerate(desk.labels):
        colour = CHOSEN if desk.recorder and desk.recorder.current_take == label else None
        if button(f"{index + 1}##take", "Start or end this take.", colour=colour, enabled=studio.recording):
            desk.press(index)
        imgui.same_line()
        imgui.set_next_item_width(-50)
        desk.labels[index] = imgui.input_text(f"##label{index}", label)[1]
        imgui.same_line()
        imgui.text_disabled(f"\u00d7 {desk.takes[label.strip()]}")
    imgui.pop_style_var()


def _draw_files(studio: Studio) -> None:
    desk = studio.controller.desk
    heading("Folder")
    paragraph(str(desk.folder.absolute()), TEXT, SMALL)
    with type_size(SMALL):
        if button("Open folder##tab"):
            with studio.messages.reporting():
                open_folder(desk.folder)
        imgui.same_line(spacing=4)
        if button("Change…", "Choose where recordings go."):
            studio.browse_recordings()
    if desk.recorder:
        paragraph(f"Recording to {desk.recorder.path.absolute()}", size=SMALL)
    elif desk.written:
        paragraph(f"Last saved: {', '.join(path.name for path in desk.written)}", size=SMALL)
