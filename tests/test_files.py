import pytest

from mien import MienError
from mien.files import check_not_input, check_readable, check_writable, list_folder, replacing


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
