"""Converts between a chord's keys and GLFW's, for the keyboard layout in use. GLFW must have started."""

import glfw

from mien.app.runtime.chords import FUNCTION_KEYS, KEYS, MODIFIERS, PAD_KEYS

_BY_PLACE = {  # on a US keyboard
    **{ord(name): name for name in KEYS if len(name) == 1},
    **dict(enumerate(FUNCTION_KEYS, glfw.KEY_F1)),
    **dict(enumerate(PAD_KEYS, glfw.KEY_KP_0)),
}
# Keys that print letters on some layouts.
_PUNCTUATION = (glfw.KEY_SEMICOLON, glfw.KEY_COMMA, glfw.KEY_PERIOD, glfw.KEY_SLASH)
_MODIFIER_BITS = (glfw.MOD_CONTROL, glfw.MOD_ALT, glfw.MOD_SHIFT, glfw.MOD_SUPER)


def chord_text(key: int, modifiers: int) -> str:
    """The name of a key press, such as `Ctrl+R`; empty if that key cannot be a hotkey."""
    held = [name for name, bit in zip(MODIFIERS, _MODIFIER_BITS, strict=True) if modifiers & bit]
    return "+".join([*held, name]) if (name := _letter(key) or _BY_PLACE.get(key)) else ""


def scancode(name: str) -> int:
    """The system's code for a key, which on X11 and macOS is the one to register; -1 if there is none."""
    printing = [key for key in (*_BY_PLACE, *_PUNCTUATION) if _letter(key) == name]
    placed = [key for key, usual in _BY_PLACE.items() if usual == name]
    return int(glfw.get_key_scancode((printing or placed)[0]))


def _letter(key: int) -> str:
    """The Latin letter that a key prints, if it prints one."""
    printed = glfw.get_key_name(key, 0) if glfw.KEY_A <= key <= glfw.KEY_Z or key in _PUNCTUATION else None
    return printed.upper() if printed and printed.isascii() and printed.isalpha() else ""
