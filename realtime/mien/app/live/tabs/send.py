"""The Send tab: other programs by name, and the virtual camera."""

from dataclasses import replace
from typing import TYPE_CHECKING

from slimgui import imgui

from mien.app.gui.theme import ACCENT, AMBER, DIM, RED, SMALL, TEXT, button, hint, paragraph, type_size
from mien.app.gui.widgets import card, dot, field, heading, menu, switch
from mien.app.live.studio import Studio
from mien.app.runtime.destinations import Receiver
from mien.app.runtime.preferences import Target

if TYPE_CHECKING:
    from mien.outputs.programs import Program

STATUS_COLOURS = {"sending": ACCENT, "waiting": AMBER, "failed": RED, "off": DIM}
_PORT_WIDTH = 66


class SendTab:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._destinations = studio, studio.controller.destinations
        self._opened: Receiver | None = None  # the one whose set-up is on show
        self._host = self._port = ""  # as typed in that set-up

    def draw(self) -> None:
        from mien.outputs.programs import PROGRAMS, program_named

        heading("Send to a program")
        for destination in self._destinations.all:
            with card(f"destination{id(destination)}"):
                self._draw_destination(destination, program_named(destination.target.program))
        imgui.set_next_item_width(-1)
        tip = "Mien tracks your face, and that program draws your avatar."
        names = {index: program.name for index, program in enumerate(PROGRAMS)}
        if (index := menu("##program", "Add a program…", lambda: names, tip)) is not None:
            program = PROGRAMS[index]
            self._open(self._destinations.add(Target(program.name, program.url_for(choices=program.usual))))
        if self._studio.broadcast:
            self._draw_virtual_camera()

    def _open(self, destination: Receiver | None) -> None:
        self._opened = destination
        if destination:
            self._host, self._port, _ = split_url(destination.target.url)

    def _draw_destination(self, destination: Receiver, program: "Program | None") -> None:
        target, (state, reason) = destination.target, destination.status
        if switch(destination.name, destination.active, "Start or stop sending to it."):
            self._destinations.change(destination, replace(target, on=not destination.active))
        _status(state, reason)
        with type_size(SMALL):
            opened = destination is self._opened
            if program:
                if opened:
                    self._draw_set_up(destination, program)
                if button("Done" if opened else "Set-up", "What to do in that program, and where it is."):
                    self._open(None if opened else destination)
                imgui.same_line(spacing=4)
            if button("Remove"):
                self._destinations.remove(destination)
            if state == "failed":
                imgui.same_line(spacing=4)
                if button("Try again"):
                    self._destinations.change(destination, destination.target)

    def _draw_set_up(self, destination: Receiver, program: "Program") -> None:
        imgui.separator()
        paragraph(f"In {program.name}:", TEXT, SMALL)
        for number, step in enumerate(program.steps, 1):
            imgui.text_colored(ACCENT, f"{number}")
            imgui.same_line(spacing=8)
            paragraph(step, TEXT, SMALL)
        imgui.separator()
        name = field("Address", 76, spare=_PORT_WIDTH + 4)
        self._host = imgui.input_text_with_hint(name, "This computer", self._host)[1]
        hint("Leave it empty, or give the address of the computer that runs the program.")
        changed = imgui.is_item_deactivated_after_edit()
        imgui.same_line(spacing=4)
        imgui.set_next_item_width(-1)
        self._port = imgui.input_text(
            "##port", self._port or str(program.port), imgui.InputTextFlags.CHARS_DECIMAL
        )[1]
        hint(f"The port. {program.name} usually listens at {program.port}.")
        changed |= imgui.is_item_deactivated_after_edit()
        options = split_url(destination.target.url)[2]
        for label, option in program.choices.items():
            if switch(label, option in options):
                options, changed = options ^ {option}, True
        if changed:
            choices = [label for label, option in program.choices.items() if option in options]
            url = program.url_for(self._host, int(self._port) if self._port.isdecimal() else None, choices)
            self._destinations.change(destination, replace(destination.target, url=url))

    def _draw_virtual_camera(self) -> None:
        studio, device = self._studio, self._studio.controller.virtual_camera
        assert studio.broadcast
        heading("Send as a webcam")
        with card("virtual camera"):
            if switch(
                "Virtual camera", bool(device), "Offer the avatar to Discord, Zoom and others as a webcam."
            ):
                studio.switch_virtual_camera(not device)
            if fault := studio.broadcast_fault or studio.broadcast.fault:
                _status("failed", fault)
            else:
                _status(
                    *(
                        ("sending", f"Choose {device} as the camera in the other program.")
                        if device
                        else ("off", "Off.")
                    )
                )


def split_url(url: str) -> tuple[str, str, set[str]]:
    """Split a URL into its host, port and options, as written. They are checked when the sender opens."""
    address, _, query = url.partition("://")[2].partition("?")
    host, colon, port = address.rpartition(":")
    if not (colon and port.isdecimal()):
        host, port = address, ""
    return host, port, set(query.split("&"))


def _status(state: str, reason: str) -> None:
    dot(STATUS_COLOURS[state])
    paragraph(reason, size=SMALL)
