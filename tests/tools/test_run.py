import ast
import tomllib
from pathlib import Path

import pytest

from tools import run
from tools.run import System, unsupported

LINUX = System((3, 13), "CPython", "linux", "x86_64", (2, 36))
MAC = LINUX._replace(name="darwin", processor="arm64", release=(14, 6, 1))
WINDOWS = LINUX._replace(name="win32", processor="amd64", release=())


@pytest.mark.parametrize(
    "system",
    [run.this_system(), MAC, WINDOWS, LINUX._replace(processor="aarch64"), LINUX._replace(python=(3, 14))],
)
def test_a_system_with_wheels_is_let_through(system):
    assert unsupported(system) == ""


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (LINUX._replace(python=(3, 10)), "3.11 to 3.14, and this is CPython 3.10"),
        (WINDOWS._replace(python=(3, 15)), "3.11 to 3.14, and this is CPython 3.15"),
        (WINDOWS._replace(build="32-bit CPython"), "this is 32-bit"),
        (WINDOWS._replace(processor="arm64"), "x64 Python"),
        (MAC._replace(processor="x86_64"), "Apple silicon"),
        (MAC._replace(release=(13, 7)), "macOS 14 or later"),
        (LINUX._replace(release=()), "glibc 2.28"),
        (LINUX._replace(processor="riscv64"), "x86-64 or ARM64"),
        (LINUX._replace(name="freebsd14"), "Windows, macOS, or Linux"),
    ],
)
def test_any_other_is_told_before_anything_is_installed(monkeypatch, system, message):
    monkeypatch.setattr(run, "this_system", lambda: system)
    monkeypatch.delattr(run, "install_system_libraries")
    with pytest.raises(SystemExit, match=message):
        run.main(["demo"])


def test_an_old_python_can_parse_the_runner():
    assert ast.parse(Path(run.__file__).read_text("utf-8"), feature_version=(3, 7)).body


def test_the_metadata_and_the_readme_name_the_runners_pythons():
    (_, oldest), (_, newest) = run.OLDEST_PYTHON, run.NEWEST_PYTHON
    project = tomllib.loads((run.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["requires-python"] == f">=3.{oldest},<3.{newest + 1}"
    assert f"Python 3.{oldest} to 3.{newest}" in (run.ROOT / "README.md").read_text("utf-8")


@pytest.mark.parametrize("packages", ["Lib/site-packages", "lib/python3.11/site-packages"])
def test_the_sources_are_found_whatever_the_locales_encoding(tmp_path, packages):
    clone = tmp_path.resolve() / "Jürgen"
    link = clone / ".venv" / packages / "_editable_impl_mien.pth"
    link.parent.mkdir(parents=True)
    link.write_text(str(clone / "realtime"), "utf-8")
    run.link_sources_relatively(clone / ".venv", clone / "realtime")
    assert (link.parent / link.read_text("cp1252").strip()).resolve() == clone / "realtime"
