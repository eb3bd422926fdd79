import pytest
from hypothesis import given
from hypothesis import strategies as st

from mien import MienError
from mien.textfile import as_spreadsheet_text, from_spreadsheet_text, parse_number, read_rows


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("separator", "ending"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), (" ", "\n")])
def test_tables_read_alike_however_they_were_saved(tmp_path, encoding, separator, ending):
    rows = [["name", "value"], ["café", "1.5"]]
    (path := tmp_path / "table.csv").write_bytes(
        (2 * ending).join(map(separator.join, rows)).encode(encoding)
    )
    assert list(read_rows(path)) == [(1, rows[0]), (3, rows[1])]


def test_a_binary_file_is_no_table(tmp_path):
    (path := tmp_path / "table.csv").write_bytes(bytes(range(256)))
    with pytest.raises(MienError, match="not a text file"):
        list(read_rows(path))


@pytest.mark.parametrize("cell", ["inf", "nan", "", "1e999", "one"])
def test_numbers_must_be_finite(cell):
    with pytest.raises(MienError, match=r"f\.csv, line 4"):
        parse_number(cell, "f.csv", 4)


@given(st.text("=+-@ab ", max_size=4))
def test_text_stays_text_in_a_spreadsheet(text):
    cell = as_spreadsheet_text(text)
    assert not cell.startswith(("=", "+", "-", "@"))
    assert from_spreadsheet_text(cell) == text


@pytest.mark.parametrize(
    ("name", "encoding", "called"),
    [
        ("笑顔", "cp932", "Shift-JIS"),
        ("微笑", "gbk", "GBK"),  # these bytes are well-formed UTF-8 too
        ("生氣", "cp950", "Big5"),
        ("웃음", "cp949", "cp949"),
        ("улыбка", "cp1251", "Windows-1251"),
        ("uśmiech", "cp1250", "Windows-1250"),
        ("Größe", "cp1252", None),
        ("sourire gêné", "cp1252", None),
    ],
)
def test_a_legacy_encoding_is_read_and_named(tmp_path, monkeypatch, caplog, name, encoding, called):
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")
    (path := tmp_path / "table.csv").write_text(f"start,expression\n0,{name}\n", encoding)
    assert list(read_rows(path))[1] == (2, ["0", name])
    assert not caplog.text if called is None else f"read as {called}" in caplog.text


def test_the_systems_code_page_settles_a_close_guess(tmp_path, monkeypatch, caplog):
    (path := tmp_path / "table.csv").write_text("0,미소\n", "cp949")
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")
    list(read_rows(path))
    assert "cp949" in caplog.text
    monkeypatch.setattr("locale.getencoding", lambda: "cp949")
    assert list(read_rows(path)) == [(1, ["0", "미소"])]


def test_a_stray_byte_in_utf_8_is_named(tmp_path, caplog):
    (path := tmp_path / "table.csv").write_bytes("a,笑顔です\n".encode() + b"b,caf\xe9\n")
    assert next(read_rows(path)) == (1, ["a", "笑顔です"])
    list(read_rows(path))
    assert "line 2: a letter is not UTF-8" in caplog.text


def test_western_words_that_chardet_takes_for_another_page_are_kept_with_a_warning(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")
    monkeypatch.setattr("chardet.detect_all", lambda *_, **__: [{"encoding": "cp1250", "confidence": 0.9}])
    (path := tmp_path / "table.csv").write_text("start,expression\n0,sourire gêné\n", "cp1252")
    assert list(read_rows(path))[1] == (2, ["0", "sourire gêné"])
    assert "read as Windows-1252" in caplog.text
