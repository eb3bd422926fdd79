"""The table of people, and the search for takes: nothing is dropped without a word."""

from pathlib import Path

import pytest
from PIL import Image

from mien import MienError
from mien.offline.statistics.reading import find_takes
from mien.offline.study.notes import Notes
from mien.offline.study.recording import Recording
from mien.offline.study.roster import Roster


def people(path):
    takes = [Recording(Path(f"{name}.mp4"), name) for name in ("p01", "p02", "p03")]
    roster = Roster(path, ()).match(takes)
    return [roster.values(take).get("person", "") for take in takes]


def test_real_odd_rosters(shared):
    assert people(shared / "odd-files/roster-hash.csv") == ["#1", "#2", "S3"]
    assert people(shared / "odd-files/roster-id.csv") == ["A", "A", "B"]


def test_the_exact_heading_wins_and_other_columns_are_named(tmp_path, caplog):
    (path := tmp_path / "a.csv").write_text(
        "#,File name,Person no.,person,age\n# by Ann, May\n1,p01.mp4,7,A,30"
    )
    assert people(path) == ["A", "", ""]
    assert "passed over columns: Person no., age" in caplog.text


def test_a_name_that_spills_over_is_refused(tmp_path):
    (path := tmp_path / "a.txt").write_text("take person\np01 Ann Lee")
    with pytest.raises(MienError, match="line 2: has 3 values for 2 columns"):
        people(path)


def test_every_file_is_a_take_or_in_a_note(tmp_path):
    for name in ("a/1.HEIC", "a/2.HEIC", "a/3.CR2", "b/x.MOD", "b/lone.jpg", "../stray.csv"):
        (path := tmp_path / "smile" / name).parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    Image.new("L", (4, 4)).save(
        tmp_path / "smile/c.tif", save_all=True, append_images=[Image.new("L", (4, 4))]
    )
    notes = Notes()
    sources = find_takes(tmp_path, (), notes)
    assert {source.own_name: len(source.frames) for source in sources} == {"a": 2, "b/x": 0, "c": 0}
    for note, name in zip(notes, ("3.CR2", "lone.jpg", "stray.csv"), strict=True):
        assert name in note.subject + note.text
