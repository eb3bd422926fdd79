"""Chords, and the Windows and macOS code against doubles that follow those systems' documents."""

import queue
from types import SimpleNamespace

import pytest

from mien import MienError
from mien.app.hotkeys import bindings, macos
from mien.app.hotkeys.windows import WindowsKeys
from mien.app.runtime.chords import parse_chord
from tests.capture.doubles import eventually

RECORD, TAKEN = parse_chord("Ctrl+Alt+R"), parse_chord("F13")


def test_chords_as_people_write_them():
    assert (
        str(parse_chord(" alt + control+r")) == "Ctrl+Alt+R" and str(parse_chord("cmd+num5")) == "Super+Num5"
    )
    for text in ("", "Ctrl", "Ctrl+Enter", "R+Ctrl", "Shift+A", "7"):
        with pytest.raises(MienError, match="hotkey"):
            parse_chord(text)


class User32:
    def __init__(self):
        self.registered, self.messages = {}, queue.SimpleQueue()
        self.PeekMessageW = lambda *_: 0
        self.UnregisterHotKey = lambda _, number: self.registered.pop(number)
        self.PostThreadMessageW = lambda _, *message: self.messages.put(message[:2]) or 1

    def RegisterHotKey(self, _window, number, modifiers, key):  # noqa: N802
        return key != 0x7C and self.registered.setdefault(number, (modifiers, key))

    def GetMessageW(self, message, *_):  # noqa: N802
        message._obj.message, message._obj.wParam = self.messages.get()
        return message._obj.message != 0x12


def test_windows_registers_reports_and_lets_go():
    keys = WindowsKeys(user32 := User32())
    assert keys.register([TAKEN, RECORD]) == {RECORD} and user32.registered == {2: (0x4003, 0x52)}
    user32.messages.put((0x312, 2))
    assert eventually(keys.pressed) == [RECORD]
    keys.close()
    assert not user32.registered


def test_macos_registers_reports_and_lets_go(monkeypatch):
    monkeypatch.setattr(macos, "scancode", {"R": 15, "F13": 105}.get)
    held, handlers = {}, []

    def register(code, modifiers, name, *_):
        return -9878 if code == 105 else held.update({(code, modifiers): name}) or 0

    def parameter(*arguments):
        out, name = arguments[-1]._obj, held[15, 0x1800]
        out.family, out.number = name.family, name.number

    keys = macos.MacKeys(
        SimpleNamespace(
            GetApplicationEventTarget=lambda: 1,
            InstallEventHandler=lambda _, handler, *__: handlers.append(handler),
            RemoveEventHandler=lambda _: handlers.clear(),
            RegisterEventHotKey=register,
            UnregisterEventHotKey=lambda _: held.popitem(),
            GetEventParameter=parameter,
        )
    )
    assert keys.register([TAKEN, RECORD]) == {RECORD}
    handlers[0](None, 1, None)
    assert keys.pressed() == [RECORD] and not keys.pressed()
    keys.close()
    assert not held and not handlers


def test_wayland_says_so_and_the_keys_still_work_in_the_window(monkeypatch, caplog):
    monkeypatch.setattr(bindings, "is_wayland", lambda: True)
    hotkeys = bindings.Hotkeys()
    hotkeys.bind({"record": "ctrl+alt+r"})
    assert "Wayland does not let" in caplog.text and hotkeys.pressed(["Ctrl+Alt+R", "F1"]) == ["record"]
