from pathlib import Path

import pytest

from mien import MienError
from mien.offline.study.notes import Notes
from mien.offline.study.recording import Recording
from mien.offline.summary.events import read_events

RECORDINGS = [
    Recording(Path(f"study/{person}/{condition}.mp4"), f"{person}/{condition}", person, "", condition)
    for person, condition in (("01", "film"), ("01", "news"), ("02", "film"))
]


def read(tmp_path, text, notes=None):
    (path := tmp_path / "events.csv").write_text(text, encoding="utf-8")
    events = read_events(path, RECORDINGS, Notes() if notes is None else notes)
    return [" ".join(f"{event.label}@{event.time:g}" for event in own) for own in events.values()]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time\n2\n1\n", ["event@1 event@2"] * 3),
        ("onset\tduration\ttrial_type\n1.5\t1\ttone\nn/a\t1\ttone\n", ["tone@1.5"] * 3),
        ("Log;\nStimulus;Onset (ms)\nTone;1500\ntone;2500,5\n", ["Tone@1.5 Tone@2.5005"] * 3),
        ("participant,time,event\n1,0:03,a\n2,1:00,b\n", ["a@3", "a@3", "b@60"]),
        ("file,time\n01\\news.MP4,1\nfilm,2\nstudy/02/film,3\n", ["event@2", "event@1", "event@2 event@3"]),
        ("person,condition,time,event\n01,film,1,a\n,news,2,b\n", ["a@1", "b@2", ""]),
        ("t_ms;\n1,500.5;\n2 000;\n", ["event@1.5005 event@2"] * 3),
        ("t_ms\n500.125\n1500.250\n", ["event@0.500125 event@1.50025"] * 3),
        ('time\n"2,000"\n"1,200.5"\n', ["event@2 event@1200.5"] * 3),
        ("condition,stimulus,time\nhappy,f12.png,1\n", ["happy@1"] * 3),
    ],
)
def test_tables_as_labs_write_them(tmp_path, text, expected):
    assert read(tmp_path, text) == expected


def test_rows_and_recordings_that_do_not_meet_are_named(tmp_path, caplog):
    read(tmp_path, "person,time\n01,1\n07,1\n01,NA\n", notes := Notes())
    assert "rows with no time: line 4" in caplog.text
    assert [note.text for note in notes] == [
        "no recording fits the rows for 7",
        "it has no event for 1 recording: 02/film",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("event\ntone\n", "needs a header with `time`"),
        ("time,event\n", "no events"),
        (
            "cross.started,face.started\n1,2\n",
            "could be the onset: cross.started, face.started. Choose one with --onset",
        ),
        ("time,event\n1,a\nsoon,a\n", "line 3: the time must be a finite number"),
        ("time,event\n1,5,a\n", "line 2: has 3 values for 2 columns"),
        ("person,time\nann,1\n", "no row fits a recording: it names ann"),
        ("time,event\n" + "".join(f"{n},e{n}\n" for n in range(101)), "101 kinds of event"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, message):
    with pytest.raises(MienError, match=f"events.csv.*{message}"):
        read(tmp_path, text)
