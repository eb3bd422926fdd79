from slimgui import imgui

from mien.app.gui.fonts import load_fonts, system_fonts
from tests.conftest import unavailable


def test_japanese_chinese_and_korean_have_glyphs_of_their_own():
    if len(system_fonts()) < 2:
        unavailable("needs a system font for Chinese, Japanese and Korean")
    context = imgui.create_context()
    try:
        io = imgui.get_io()
        io.ini_filename, io.display_size = None, (99, 99)
        io.backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES
        load_fonts(15)
        imgui.new_frame()
        missing = imgui.calc_text_size("\U0010fffd")
        assert all(imgui.calc_text_size(letter) != missing for letter in "あ顔颜한")
        imgui.end_frame()
    finally:
        imgui.destroy_context(context)
