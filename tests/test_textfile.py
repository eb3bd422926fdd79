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
