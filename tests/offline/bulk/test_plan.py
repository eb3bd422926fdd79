import shutil
from pathlib import Path

import pytest

from mien import MienError
from mien.offline.bulk.plan import plan
from mien.sessions import load


def planned(root, files, inputs, output="out"):
    for name in files:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    pairs = plan([root / name for name in inputs], root / output, ".csv")
    return {source.relative_to(root).as_posix(): out.relative_to(root).as_posix() for source, out in pairs}


@pytest.mark.parametrize(
    ("files", "inputs", "expected"),
    [
        (
            ["a.b.mp4", "c.MOV"],
            ["a.b.mp4", "c.MOV", "c.MOV"],
            {"a.b.mp4": "out/a.b.csv", "c.MOV": "out/c.csv"},
        ),
        (["a.mp4", "A.mov"], ["a.mp4", "A.mov"], {"a.mp4": "out/a.mp4.csv", "A.mov": "out/A.mov.csv"}),
        (
            ["x/a.mp4", "y/a.mp4"],
            ["x/a.mp4", "y/a.mp4"],
            {"x/a.mp4": "out/x/a.csv", "y/a.mp4": "out/y/a.csv"},
        ),
        (
            ["p/x/a.mp4", "q/x/a.mp4"],
            ["p/x", "q/x"],
            {"p/x/a.mp4": "out/x/a-1.csv", "q/x/a.mp4": "out/x/a-2.csv"},
        ),
        (["shots/1.png", "shots/2.png"], ["shots"], {"shots": "out/shots.csv"}),
        (
            [
                "t/a.mp4",
                "t/._a.mp4",
                "t/cover.jpg",
                "t/notes.txt",
                "t/s/b.avi",
                "t/s/v.1/1.jpg",
                "t/.git/c.mp4",
            ],
            ["t"],
            {"t/a.mp4": "out/a.csv", "t/s/b.avi": "out/s/b.csv", "t/s/v.1": "out/s/v.1.csv"},
        ),
    ],
)
def test_each_source_gets_an_output_of_its_own(tmp_path, files, inputs, expected):
    assert planned(tmp_path, files, inputs) == expected


def test_earlier_results_are_not_taken_for_inputs(tmp_path):
    files = ["t/a.mp4", "t/a.wireframe.mp4", "t/out/b.mp4"]
    assert planned(tmp_path, files, ["t"], "t/out") == {"t/a.mp4": "t/out/a.csv"}


@pytest.mark.parametrize(("output", "message"), [("one.csv", "must name a folder"), ("o.fap", "mien export")])
def test_an_unfit_output_is_refused(output, message):
    with pytest.raises(MienError, match=message):
        plan([Path("a.mp4"), Path("b.mp4")], Path(output), ".csv")


def test_what_is_passed_over_is_named(tmp_path, caplog):
    raw = [f"t/raw/{number}.CR2" for number in range(12)]
    assert list(planned(tmp_path, ["t/a.MOD", "t/cover.jpg", "t/b.r3d", "t/.DS_Store", *raw], ["t"])) == [
        "t/a.MOD"
    ]
    named = [message.partition("passed over files: ")[2] for message in caplog.messages]
    assert named == ["b.r3d, cover.jpg", "0.CR2 to 11.CR2 (12)"]


def test_a_phones_folder_and_an_animation_are_tracked(shared, tmp_path, cli):
    (tmp_path / "in").mkdir()
    for name in ("anim.webp", "phone/MOV001.MOD"):
        shutil.copy(shared / "odd-files" / name, tmp_path / "in")
    shutil.copytree(shared / "odd-files/phone/heic", tmp_path / "in/heic", copy_function=shutil.copyfile)
    assert cli("track", tmp_path / "in", "-o", tmp_path / "out").code == 0
    found = {path.stem: load(path).found.tolist() for path in (tmp_path / "out").glob("*.csv")}
    assert (found["anim"], found["heic"], all(found["MOV001"])) == ([True] * 12, [True] * 2, True)
