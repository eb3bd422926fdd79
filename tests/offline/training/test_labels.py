import pytest

from mien import MienError
from mien.offline.training.labels import read_labels


def read(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "labels.csv").write_text(text, encoding)
    return [(label.start, label.end, label.expression) for label in read_labels(path)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("start,end,expression\n0,1.5,neutral\n62,63,smile", "utf-8"),
        ("0,1.5,neutral\n62,63,smile", "utf-8-sig"),
        ("My labels\n\n62;63;SMILE\n0;1,5;Rest\n", "utf-16"),
        ("Tuesday,,\nLabel,Start (s),End (s),Note\nneutral,0,1.5,calm\n,,\nsmile,62,63", "cp1252"),
        ("0:00\t0:01.5\tneutral\n00:01:02\t1:03\tsmile", "utf-8"),
        ("# mine\nstart,end,expression\n(s),(s),\n0,1.5,neutral\n62,63,smile", "utf-8"),
        ("0s, 1.5 s, neutral\n62s, 63s, smile", "utf-8"),
    ],
)
def test_labels_read_alike_however_they_were_typed(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == [(0, 1.5, "neutral"), (62, 63, "smile")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start,end,expression", "holds no labels"),
        ("0,1,neutral\n2,3", "line 2: a row needs"),
        ("0,1,neutral\n3,2,smile", "line 2: a span must"),
        ("-1,1,neutral", "line 1: a span must"),
        ("0,inf,neutral", "line 1: the end must be a finite number"),
        ("0,2,neutral\n1,3,smile", "line 2: this span overlaps the one on line 1"),
        ("0,5,1,5,neutral", "line 1: the expression must be a name"),
        ("start,end,expression\n#DIV/0!,1,neutral", "line 2: the start must be a finite number"),
        ("start_frame,end_frame,label\n0,30,neutral", "line 1: the spans must be in seconds"),
        ("start end label note\n0 1 evil grin fine", "line 2: has 5 words"),
        ("0,1,time", "line 1: 'time' is a column"),
        ("0,1,a\n" * 201, "the limit is 200"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, text, message):
    with pytest.raises(MienError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "expected", "warning"),
    [
        ("labels-sjis.csv", (0.9, 1.5, "\u7b11\u9854"), "Shift-JIS"),
        ("labels-space.txt", (0.9, 1.5, "evil grin"), ""),
        ("labels-total.csv", (0.7, 1.6, "smile"), "passed over columns: total"),
        ("labels-name.csv", (0.9, 1.5, "smile"), "passed over columns: name"),
        ("labels-hash.csv", (0.6, 1.0, "smile"), ""),
    ],
)
def test_real_odd_labels(shared, caplog, name, expected, warning):
    labels = read_labels(shared / "odd-files" / name)
    assert [(each.start, each.end, each.expression) for each in labels] == [(0, 0.3, "neutral"), expected]
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("label start end\nevil grin 1 1.5", ""),
        ("# start end expression\n1 1.5 evil grin # the best", ""),
        ("start_ms,end_ms,label\n1000,1500,evil grin", ""),
        ("onset,duration,label\n1,0.5,evil grin", ""),
        ("start_frame,start_time,end_frame,end_time,label\n30,1,45,1.5,evil grin", "start_frame, end_frame"),
        ("id,labeller,start,end,expression_name\n#1,Ann,1,1.5,evil grin", "columns: id, labeller"),
        ("1,1.5,evil grin,strong", "columns: column 4"),
        ("#0,1,neutral\n1,1.5,evil grin", "start with #: line 1"),
    ],
)
def test_columns_are_told_apart_and_the_rest_named(tmp_path, caplog, text, warning):
    assert read(tmp_path, text) == [(1, 1.5, "evil grin")]
    assert warning in caplog.text if warning else not caplog.text
