import ast
from itertools import pairwise
from pathlib import Path

import pytest

import mien.tracking
from tools.bench import split, tune


def test_a_varied_number_reaches_the_tracker_and_is_put_back(shared, capsys):
    before = tune.parameters()
    tune.main(["filter.noise=0", "--only", "sway"])
    plain, unfiltered = (line for line in capsys.readouterr().out.splitlines() if "roll" in line)
    assert plain != unfiltered and tune.parameters() == before


def test_a_wrong_name_gets_a_hint(capsys):
    with pytest.raises(SystemExit):
        tune.main(["flow.momentun"])
    assert "flow.momentum" in capsys.readouterr().err


def test_every_parameter_is_described_and_used():
    sources = [path.read_text("utf-8") for path in Path(mien.tracking.__file__).parent.rglob("*.py")]
    described = {
        f"{node.name}.{field.target.id}"
        for source in sources
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.ClassDef) and node.name.endswith("Parameters")
        for field, after in pairwise(node.body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }
    assert len(described) == len(tune.parameters()) > 50
    for name in tune.parameters():
        stage, field = name.split(".")
        assert any(f"{stage.upper()}.{field}" in source for source in sources), name


def test_a_person_is_in_one_part_only():
    for twins in (
        ("photos/neutral/005.jpg", "photos/smile/005.jpg"),
        ("emotions/r05/joy-1.mp4", "emotions/r05-colour/fear-2.mp4"),
        ("clips/small-face-1.mkv", "mediapipe/small-face-2.csv"),
    ):
        assert len({split.person(Path("data", path)) for path in twins}) == 1
    parts = [split.part_of(Path(f"data/photos/neutral/{number:03}.jpg")) for number in range(100)]
    assert 35 < parts.count("tuning") < 65
