"""URLs are only parsed here, so no packet goes to a default port."""

from pathlib import Path

import pytest

from mien.outputs.destination import parse_destination
from mien.outputs.programs import PROGRAMS, program_named


@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("vseeface", "vmc://127.0.0.1:39539"),
        ("VTubeStudio", "vts://127.0.0.1:8001"),
        ("VRChat", "vrchat://127.0.0.1:9000"),
        ("VRCFaceTracking", "livelink://127.0.0.1:11111"),
    ],
)
def test_programs_by_name(name, address):
    assert str(parse_destination(program_named(name).url)) == address
    assert program_named(f"{name} 2") is None


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program.name)
def test_every_choice_changes_the_destination_and_the_manual_has_the_url(program):
    plain = parse_destination(program.url)
    assert plain.port == program.port
    for label in program.choices:
        chosen = parse_destination(program.url_for("::1", 5, [label]))
        assert (chosen.host, chosen.port) == ("::1", 5)
        assert chosen.options != plain.options
    manual = (Path(__file__).parents[2] / "docs" / "connecting.md").read_text("utf-8")
    assert any(program.name in row and f"`{program.url}`" in row for row in manual.splitlines())
