import numpy as np
import pytest

from mien.errors import MienError
from mien.face import FaceState
from mien.offline.statistics import Settings, Take, analyse, analyse_folder
from mien.offline.statistics.report import tables
from mien.offline.study.report import write_tables
from mien.sessions import Recorder
from tools.synthetic.takes import perform, rise, write_study, write_take

QUICK = Settings(frames=3, resamples=0)
UP_AND_DOWN = np.array([0, 0, 0, 0.3, 0.7, 1, 0.6, 0.2, 0])


def points(levels=None, expression="smile", **options):
    levels = rise(4) if levels is None else levels
    return perform(expression, levels, np.random.default_rng(len(levels)), **options)


def notes(study):
    return {note.subject: note.text for note in study.notes}


def named(study, expression="smile"):
    return {take.name: take for take in study.expressions[expression].takes}


@pytest.fixture
def folder(tmp_path):
    write_study(tmp_path / "takes", 4, ["smile"], frames=(4, 4))
    return tmp_path / "takes"


def test_labelled_takes_of_sessions_count_wherever_they_lie(folder):
    with Recorder(folder / "monday.mien", subject="S001") as recorder:
        for number, label in enumerate(["Smile", "surprise", "surprise"]):
            for frame, face in enumerate(points(UP_AND_DOWN, label.lower(), nodes=100, noise=0)):
                recorder.write(FaceState(number + frame / 10, landmarks=face))
                if frame == 0:
                    recorder.start_take(label)
            recorder.end_take()
    study = analyse_folder(folder, QUICK)
    assert {name.lower(): len(one.takes) for name, one in study.expressions.items()} == {
        "smile": 5,
        "surprise": 2,
    }
    take = named(study, "surprise")["monday#2"]
    assert (take.person, take.onset, take.apex, take.seconds) == ("S001", 2, 5, pytest.approx(0.3))
    assert take.layout.size == 68  # cut to what the landmark files have
    assert len(analyse_folder(folder / "monday.mien", QUICK).expressions) == 2


def test_a_folder_of_takes_is_a_person_and_clutter_is_no_frame(folder):
    for name in ("S005/001", "S005/002"):
        write_take(folder / "smile" / name, points())
    (folder / "smile/p0000/readme.txt").write_text("Recorded on Monday.")
    (folder / "smile/p0000/.DS_Store").write_text("x")
    study = analyse_folder(folder, QUICK, person_pattern=r"^p(\d{3})")
    assert [take.person for take in named(study).values()] == ["000"] * 4 + ["S005"] * 2
    assert not study.notes


def test_a_frame_named_neutral_comes_first(folder):
    take = folder / "smile/pair"
    write_take(take, points(np.array([0, 1])))
    (take / "000.pts").rename(take / "neutral.pts")
    (take / "001.pts").rename(take / "happy.pts")
    assert np.diff(named(analyse_folder(folder, QUICK))["pair"].points[:, 54, 1]).min() > 1


@pytest.mark.parametrize(
    "text",
    [
        b"expression,take,person,group,onset,apex\nsmile,007,Zo\xc3\xab,a,1,4\n",
        "My study\r\n\r\nApex;TAKE;Subject;Onset;Group;Age\r\n4,0;7;Zo\u00eb;1;a;30\r\n".encode("cp1252"),
        "take\tperson\tonset\tapex\tgroup\nSmile\\007\tZo\u00eb\t1\t4\n\tzo\u00eb\tNA\t\ta\n".encode(
            "utf-16"
        ),
    ],
)
def test_the_table_gives_people_groups_and_frames(folder, text):
    write_take(folder / "smile/007", points(UP_AND_DOWN))
    (folder / "Takes.csv").write_bytes(text)
    take = named(analyse_folder(folder, QUICK))["007"]
    assert (take.person.lower(), take.group, take.onset, take.apex) == ("zo\u00eb", "a", 1, 4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\n1,2", "needs a header"),
        ("take,apex\np0000,1.5", "line 2: the apex is a frame's number"),
        ("take,group\np0000,a\nP0000,b", "line 3: the row contradicts line 2"),
    ],
)
def test_bad_tables(folder, text, words):
    (folder / "takes.csv").write_text(text)
    with pytest.raises(MienError, match=words):
        analyse_folder(folder, QUICK)


def test_rows_that_cannot_apply_are_named(folder):
    (folder / "takes.csv").write_text("take,onset,apex\np0000,,9\np0001,2,1\nnobody,0,1\n")
    found = notes(analyse_folder(folder, QUICK))
    assert "frames are 0 to 3" in found["smile/p0000"]
    assert "before the apex" in found["smile/p0001"]
    assert "nobody on line 4" in found["takes.csv"]


def test_the_report_s_own_table_of_takes_reads_back(folder, tmp_path):
    write_take(folder / "smile/=1+1", points(UP_AND_DOWN))
    first = analyse_folder(folder, QUICK)
    write_tables(tmp_path, tables.TABLES, first)
    again = analyse_folder(folder, QUICK, table=tmp_path / "takes.csv")
    assert not again.notes
    assert again.expressions["smile"].description.mad == first.expressions["smile"].description.mad


def test_one_end_may_be_given_alone():
    twice = points(np.r_[UP_AND_DOWN, 0.6 * UP_AND_DOWN], noise=0)
    study = analyse([Take("smile", "a", twice, onset=9), Take("smile", "b", twice, apex=14)], QUICK)
    assert [(take.onset, take.apex) for take in named(study).values()] == [(9, 14), (11, 14)]


def test_frames_with_no_face_keep_their_numbers_and_a_turn_is_noted():
    gappy = points(UP_AND_DOWN, noise=0)
    gappy[[0, 4]] = np.nan
    angles = np.outer(UP_AND_DOWN, (20, 0))
    study = analyse([Take("smile", "a", gappy, times=np.arange(9) / 30, head_angles=angles)], QUICK)
    assert (named(study)["a"].onset, named(study)["a"].apex) == (2, 5)
    assert ["1 frame with no face" in study.notes[0].text, "turns 20" in study.notes[1].text] == [True, True]


def test_an_expression_in_another_layout_is_still_analysed():
    takes = [Take("smile", str(n), points()) for n in range(3)]
    takes += [Take("anger", str(n), points(expression="anger")[:, 17:]) for n in range(2)]
    study = analyse(takes, QUICK)
    assert [len(one.takes) for one in study.expressions.values()] == [3, 2]
    assert any("mixed point layouts" in note.text for note in study.notes)


def test_tracking_error_in_a_layout_that_shares_points(folder, tmp_path):
    whole = points(nodes=100)
    write_take(folder / "smile/x", whole)
    write_take(tmp_path / "truth/smile/x", whole[:2, :68] + np.array([3, 4]))
    (row,) = tables.tracking_by_expression(analyse_folder(folder, QUICK, truth=tmp_path / "truth"))
    assert (row["frames"], row["mean_px"]) == (2, pytest.approx(5, abs=0.01))


def test_groups_and_expressions_are_compared():
    random = np.random.default_rng(0)
    takes = [
        Take(name, str(n), perform(name, rise(3) * (1 + n % 2), random), person=str(n), group="ab"[n % 2])
        for name in ("smile", "anger")
        for n in range(20)
    ]
    by_group = analyse(takes, Settings(frames=2, resamples=99)).comparisons
    assert [(test.expression, test.groups, test.takes) for test in by_group] == [
        ("smile", ("a", "b"), (10, 10)),
        ("anger", ("a", "b"), (10, 10)),
    ]
    assert all(test.result.p_value <= test.p_holm <= 0.05 for test in by_group)
    (test,) = analyse(takes, Settings(frames=2, resamples=99, compare=("Smile", "anger"))).comparisons
    assert (test.result.paired, test.result.p_value) == (20, 0.01)
    with pytest.raises(MienError, match="Did you mean smile"):
        analyse(takes, Settings(compare=("smil", "anger")))


def test_a_real_video_has_its_apex_in_the_smile(shared, tmp_path):
    from mien.sessions import load

    (tmp_path / "smile").mkdir()
    (tmp_path / "smile/clip.mp4").write_bytes((shared / "clips/smile.mp4").read_bytes())
    take = named(analyse_folder(tmp_path, QUICK))["clip"]
    smile = load(shared / "clips/smile.mp4").channel("mouthSmileLeft")
    assert smile[take.onset] < 0.25 * smile.max()
    assert smile[take.apex] > 0.8 * smile.max()
