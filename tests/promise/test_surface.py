"""Programs and scripts written against a release keep working. Never edit a list in released/ to pass."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import pytest
import typer

from tests.promise.surface import breaks, command_entries, python_entries, surface

RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)


def test_nothing_that_was_released_is_broken():
    present = surface()
    faults = [f"{path.stem}: {fault}" for path in RELEASES for fault in breaks(frozen(path), present)]
    assert RELEASES and not faults, "\n".join(faults)


def frozen(path):
    return json.loads(path.read_text("utf-8"))


@each_release
def test_the_frozen_list_agrees_with_the_releases_own(shared, release):
    ours = frozen(release)
    for name, listed in frozen(shared.parent / "released" / release.stem / "surface.json").items():
        if name.startswith("mien "):
            assert {key.split()[-1] for key in ours if key.startswith(f"{name} --")} == set(listed), name
        elif name.endswith(":"):
            assert {f"{name[:-1]}.{member}" for member in listed} <= ours.keys()
        else:
            arguments = [
                "*" * ("place" not in facts) + key[len(name) + 1 : -1]
                for key, facts in ours.items()
                if key.startswith(f"{name}(") and "*" not in key
            ]
            assert name in ours and arguments == [each for each in listed if each != "self"], name


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ("image, time=0, *, rule: Literal['a', 'b'] = 'a'", None),
        ("image=None, time=0, more=1, rule: Literal['a', 'b', 'c'] = 'a', *, last=2", None),
        ("picture, time=0, *, rule='a'", "f(image) is gone"),
        ("image, time=0", "f(rule) is gone"),
        ("time=0, image=None, *, rule='a'", "f(image) had place 0, and has 1"),
        ("image, more=1, time=0, *, rule='a'", "f(time) had place 1, and has 2"),
        ("image, *, time=0, rule='a'", "f(time) had place 1, and has None"),
        ("image, /, time=0, *, rule='a'", "f(image) had keyword True, and has None"),
        ("image, time, *, rule='a'", "f(time) is newly required"),
        ("image, time=0, *, rule='a', more", "f(more) is newly required"),
        ("image, time=0, *, rule: Literal['a'] = 'a'", "f(rule) no longer takes b"),
    ],
)
def test_which_changes_break_a_function(arguments, fault):
    def entries(text):
        exec(f"def f({text}): pass", scope := {"Literal": Literal})
        return python_entries("f", scope["f"])

    found = breaks(entries("image, time=0, *, rule: Literal['a', 'b'] = 'a'"), entries(arguments))
    assert fault in found if fault else not found


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("def a(self): pass", "def a(self): pass\n def b(self, needed): pass", None),
        ("def __init__(self): self.a = 1", "a = property()", None),
        ("def __init__(self): self.a = 1", "def __init__(self): self.b = 1", "C.a is gone"),
        ("def __enter__(self): pass", "pass", "C.__enter__ is gone"),
        ("a = property()", "def a(self): pass", "C.a had kind value, and has call"),
        ("pass", "def __init__(self, a): pass", "C(a) is newly required"),
        ("a = classmethod(lambda cls, b: 0)", "a = classmethod(lambda cls: 0)", "C.a(b) is gone"),
    ],
)
def test_which_changes_break_a_class(old, new, fault):
    def entries(body):
        exec(f"class C:\n {body}", scope := {})
        return python_entries("C", scope["C"])

    assert breaks(entries(old), entries(new)) == [fault] * bool(fault)


COMMAND = """
def run(
    first: Annotated[str, Argument(metavar="A")], second: Annotated[str, Argument(metavar="B")],
    output: Annotated[str, Option("-o", "--output")], *,
    rule: Annotated[StrEnum("Rule", "x y"), Option("--rule")] = "x",
    crop: Annotated[bool, Option("--crop/--no-crop")] = True,
    send: Annotated[list[str] | None, Option("--send")] = None,
): pass
"""


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("*,", "*, more: int = 0,", None),
        ('"--output"', '"--output", "--out"', None),
        ('"x y"', '"x y z"', None),
        ('"x y"', '"x z"', "mien --rule no longer takes y"),
        ('"--rule"', '"--law"', "mien --rule is gone"),
        ('"-o", ', "", "mien -o is gone"),
        (
            '"-o", "--output")]',
            '"--output")], o: Annotated[str, Option("-o")]',
            "mien -o no longer means --output",
        ),
        ("/--no-crop", "", "mien --no-crop is gone"),
        ("list[str]", "str", "mien --send had repeats True, and has None"),
        ("list[str] | None", "bool", "mien --send had values 1, and has 0"),
        (' = "x"', "", "mien --rule is newly required"),
        ("*,", "third: str, *,", "mien THIRD is newly required"),
        ("first:", "before: str, first:", "mien A had place 0, and has 1"),
    ],
)
def test_which_changes_break_a_command(old, new, fault):
    def entries(source):
        exec(source, scope := {"Annotated": Annotated, "StrEnum": StrEnum, **vars(typer)})
        (app := typer.Typer()).command()(scope["run"])
        return command_entries(app)

    assert COMMAND.count(old) == 1
    found = breaks(entries(COMMAND), entries(COMMAND.replace(old, new)))
    assert fault in found if fault else not found
