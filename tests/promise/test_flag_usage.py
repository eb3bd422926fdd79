from pathlib import Path

import pytest

import mien
from mien.cli import build_app
from tests.promise.flag_usage import flags_used
from tests.promise.surface import commands

TESTS = Path(__file__).parents[1]
COMMANDS = {name: parameters for name, _, parameters in commands(build_app())}


def test_every_flag_is_used_by_a_test_of_its_command():
    modules = [path.read_text("utf-8") for path in TESTS.rglob("test_*.py")]
    used = set().union(*(flags_used(source, COMMANDS) for source in modules))
    unused = [
        f"{name} {max(spellings, key=len)}"
        for name, parameters in COMMANDS.items()
        for each in parameters
        for spellings in (each.opts, each.secondary_opts)
        if spellings and each.param_type_name == "option" and "--help" not in spellings
        if not any(f"{name} {flag}" in used for flag in spellings)
    ]
    assert not unused, "No test gives these flags, outside a table of refusals:\n" + "\n".join(unused)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_every_flag(cli, name):
    outcome = cli(*name.split()[1:], "--help")
    assert outcome.code == 0 and outcome.out.startswith(f"Usage: {name} ")
    flags = [flag for each in COMMANDS[name] for flag in each.opts if flag.startswith("-")]
    assert [flag for flag in flags if flag not in outcome.out] == []


def test_the_version_is_printed(cli):
    assert cli("--version").out == f"mien {mien.__version__}\n"


@pytest.mark.parametrize(
    ("source", "used"),
    [
        ("def test_a(): cli('fit', 'a', '--x'); cli('stats', '--y=1')", ["fit --x", "stats --y"]),
        ("def test_a(): cli('mapping', 'fit', '--x')", ["mapping fit --x"]),
        ("@cases('flags', ['--x 1'])\ndef test_a(flags): cli('fit', *flags.split())", ["fit --x"]),
        ("X = ['--x']\ndef run(*more): cli('fit', *more)\ndef test_a(): run(*X)", ["fit --x"]),
        ("def test_a(): cli('fit')\ndef test_b(): cli('stats', '--x')", ["stats --x"]),
        ("def never_called(): cli('fit', '--x')", []),
        ("def test_a():\n '--x'\n assert '--y' in cli('fit').err  # --z", []),
        ("def test_a(message): cli('fit', '--x')", []),
    ],
)
def test_what_counts_as_a_use(source, used):
    assert flags_used(source, COMMANDS) == {f"mien {each}" for each in used}
