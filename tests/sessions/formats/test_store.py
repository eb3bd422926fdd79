import shutil
import sqlite3
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest

from mien import FaceState, MienError
from mien.sessions import Marker, Session, load, open_states, save
from tests.sessions.takes import performance

SAMPLE = Path(__file__).parent / "samples" / "version-1.mien"


def test_a_session_comes_back_exactly(tmp_path):
    session = Session.from_states(performance(300, taught=["smirk"], faceless=[0, 7]))
    session = replace(session, subject="Zo\u00eb", source="camera", markers=(Marker("joy", 0.1, 0.2),))
    save(tmp_path / "a #1%.mien", session)
    again = load(tmp_path / "a #1%.mien")
    for name, value in vars(session).items():
        np.testing.assert_equal(getattr(again, name), value)
    assert [(label, len(take)) for label, take in again.takes()] == [("joy", 4)]
    assert (again[0].found, len(again[0].landmarks), again.fps) == (False, 0, 30)


def test_the_stored_first_version_still_opens():
    session = load(SAMPLE)
    assert session.found.tolist() == [True, False, True]
    assert session.channel("jawOpen").tolist() == [0.25, 0, 0.75]
    assert session.channel("smirk").tolist() == [0, 0, 0.5]
    assert (session.subject, session.markers, session[2].pose.yaw) == ("sample", (Marker("joy", 0, 0.5),), 10)


def test_a_data_frame_has_the_takes_labels():
    table = load(SAMPLE).to_frame(landmarks=True)
    assert table["take"].tolist() == ["joy", "joy", ""]
    assert table.loc[2, ["jawOpen", "yaw", "x_1", "y_1"]].tolist() == [0.75, 10, 2, 3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("PRAGMA user_version = 3", "version 3.*Upgrade"),
        ("PRAGMA application_id = 0", "not a Mien session"),
        ("DROP TABLE frames", "no table `frames`"),
        ("UPDATE frames SET channels = x'010203' WHERE frame = 2", "frame 2 is damaged"),
        ("UPDATE frames SET yaw = 1e999", "frame 0 is damaged"),
        ("UPDATE frames SET time = 1e12 WHERE frame = 2", "frame 2 is damaged"),
        ("UPDATE frames SET time = 'noon'", "frame 0 is damaged"),
        ("UPDATE frames SET landmarks = zeroblob(2000000)", "cannot be read"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(tmp_path, change, message):
    path = shutil.copy(SAMPLE, tmp_path / "a.mien")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(change)
    with pytest.raises(MienError, match=rf"a\.mien: .*{message}"):
        load(path)


def test_a_cut_off_copy_is_read_as_far_as_it_goes(tmp_path, caplog):
    save(tmp_path / "a.mien", Session.from_states(performance(600)))
    whole = (tmp_path / "a.mien").read_bytes()
    (tmp_path / "a.mien").write_bytes(whole[: len(whole) * 2 // 3])
    assert 300 < len(load(tmp_path / "a.mien")) < 420
    assert "cut off" in caplog.text


def test_one_take_by_label_or_number(tmp_path):
    markers = (Marker("joy", 0.1, 0.2), Marker("fear", 0.2, 0.3), Marker("joy", 0.3, 0.35))
    save(tmp_path / "a.mien", replace(Session.from_states(performance()), markers=markers))
    stream = open_states(tmp_path / "a.mien")
    assert [state.time for state in stream.take("Fear")] == pytest.approx(np.arange(4) / 30)
    assert len(list(stream.take("3"))) == 2
    with pytest.raises(MienError, match=r"2 takes named 'joy'; choose from 1 \(joy\), 2 \(fear\)"):
        stream.take("joy")


def test_resampling_interpolates_but_never_into_a_gap():
    states = [
        FaceState(0, channels={"jawOpen": 0}),
        FaceState(1, channels={"jawOpen": 1}),
        FaceState(2, False),
    ]
    again = Session.from_states(Session.from_states(states).stream().resampled(4))
    assert again.channel("jawOpen").tolist() == [0, 0.25, 0.5, 0.75, 1, 1, 0, 0, 0]
    assert again.found.tolist() == [True] * 6 + [False] * 3


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for a share is a POSIX path")
def test_a_session_on_a_windows_share_opens(tmp_path, monkeypatch):
    path = tmp_path / "Zo\u00eb #1?.mien"
    save(path, Session.from_states(performance()))
    share = PureWindowsPath(f"/{path}")  # //tmp/..., whose first folder Windows takes for a server
    assert share.drive.startswith("\\\\")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "resolve", lambda _: share)
        assert len(load(path)) == 12


def test_sqlite_gets_its_options_by_keyword_as_python_3_15_demands(tmp_path, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda database, **options: connect(database, **options))
    save(tmp_path / "a.mien", Session.from_states(performance()))
    assert len(load(tmp_path / "a.mien")) == 12
