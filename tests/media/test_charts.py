import numpy as np
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from PIL import Image

from mien.media.charts import chart

SMILE = "\u7b11"


def font_of_one_solid_square(path):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 1000), (1000, 1000), (1000, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "square"])
    font.setupCharacterMap({ord(SMILE): "square"})
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "square": (1000, 0)})
    font.setupHorizontalHeader(ascent=1000, descent=0)
    font.setupNameTable(
        {"familyName": "Solid", "styleName": "Regular", "psName": "Solid", "fullName": "Solid"}
    )
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return str(path)


def test_a_name_in_another_script_takes_a_system_font_or_is_named(tmp_path, monkeypatch, caplog):
    def inked(fonts):
        monkeypatch.setattr(font_manager, "findSystemFonts", lambda: fonts)
        with chart(tmp_path / "a.png", (2, 2)) as figure:
            figure.text(0.2, 0.2, SMILE, fontsize=60)
        return (np.asarray(Image.open(tmp_path / "a.png").convert("L")) < 128).sum()

    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    (tmp_path / "broken.ttf").write_bytes(b"no font")
    assert inked([str(tmp_path / "broken.ttf")]) < 7000
    assert f"no installed font has {SMILE}" in caplog.text
    caplog.clear()
    assert 9500 < inked([font_of_one_solid_square(tmp_path / "solid.ttf")]) < 10500  # 100 pixels a side
    assert not caplog.text
