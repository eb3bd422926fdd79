import sys
import threading

import pytest

from mien import MienError
from mien.files import check_not_input, check_readable, check_writable, list_folder, replacing, write_text


def test_a_failed_write_leaves_the_old_file_and_no_scratch(tmp_path):
    (path := tmp_path / "kept.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "cause"), [("none", "no such file"), ("empty", "empty"), (".", "folder"), ("big", "limit")]
)
def test_unreadable_files_are_named_with_the_cause(tmp_path, name, cause):
    (tmp_path / "empty").touch()
    (tmp_path / "big").write_bytes(bytes(11))
    with pytest.raises(MienError, match=cause) as refusal:
        check_readable(tmp_path / name, 10)
    assert str(tmp_path) in str(refusal.value)


def test_outputs_that_cannot_or_must_not_be_written_are_refused(tmp_path):
    (file := tmp_path / "file").touch()
    check_writable(tmp_path / "new" / "folder" / "out")
    for check in (
        lambda: check_writable(file / "out"),
        lambda: check_writable(tmp_path),
        lambda: check_not_input(file, None, file),
    ):
        with pytest.raises(MienError):
            check()


def test_folders_list_in_natural_order_without_clutter(tmp_path):
    for name in ("f10.png", "F2.png", "f1.png", "._f1.png", ".DS_Store", "Thumbs.db"):
        (tmp_path / name).touch()
    assert [path.name for path in list_folder(tmp_path)] == ["f1.png", "F2.png", "f10.png"]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses to replace a file that is open")
def test_a_file_that_another_program_holds_is_kept_and_the_message_says_to_close_it(tmp_path):
    path = tmp_path / "results.csv"
    write_text(path, "old")
    with path.open(), pytest.raises(MienError, match=r"results\.csv: .*has it open\. Close it"):
        write_text(path, "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
    scanner = path.open()
    threading.Timer(0.1, scanner.close).start()
    write_text(path, "new")
    assert path.read_text() == "new"


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows lets a program lock others out of a file")
def test_a_file_that_excel_holds_is_refused_before_the_work(tmp_path):
    import _winapi

    write_text(path := tmp_path / "results.csv", "old")
    share_reading_only = 1
    excel = _winapi.CreateFile(
        str(path), _winapi.GENERIC_READ, share_reading_only, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    with pytest.raises(MienError, match="has it open"):
        check_writable(path)
    _winapi.CloseHandle(excel)
    check_writable(path)
