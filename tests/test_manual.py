"""Runs the manual's examples, on footage of the built-in head."""

import re
import shlex
import shutil
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pytest
import typer.main

from mien import FaceState, Pose
from mien.cli import build_app
from mien.media.pictures import MovieEncoder, write_image
from mien.offline.emotions import make_emotion
from mien.render import Look, OffscreenRenderer
from mien.sessions import Session, save
from tools.synthetic import studies
from tools.synthetic.takes import write_study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "CONTRIBUTING.md"]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def commands(block):
    return [shlex.split(line, comments=True) for line in block.splitlines()]


def smiling(time, amount, yaw=0):
    return FaceState(time, channels={"mouthSmileLeft": amount, "mouthSmileRight": amount}, pose=Pose(yaw))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    performance = [smiling(index / 10, min(max((index - 3) / 3, 0), 1)) for index in range(11)]
    with OffscreenRenderer((320, 320)) as renderer:
        pictures = [renderer.render(state) for state in performance]
        with closing(MovieEncoder(folder / "face.mp4", 10, pictures[0])) as movie:
            for picture, state in zip(pictures, performance, strict=True):
                movie.write(picture, state.time)
        write_image(folder / "portrait.jpg", renderer.still(smiling(10, 0)))
        for person, skin in enumerate(("#dba788", "#8d5a3c", "#efc7ad", "#b07b54")):
            renderer.avatar.look = Look(skin=skin)
            for name, amount in (("neutral", 0), ("smile", 0.7 + 0.1 * person)):
                picture = renderer.still(smiling(50 * (2 * person + 1 + amount), amount, person))
                write_image(folder / name / f"{person}.jpg", picture)
    write_study(folder / "takes", 6, ["smile", "surprise"], (4, 6))
    studies.write_study(folder / "study", 3, 8, events=(4,))
    (folder / "stimuli.csv").write_text("time,event\n4,odour\n")
    save(folder / "avatar.glb", Session.from_states(performance[:2]))
    save(folder / "joy.fap", Session.from_states([FaceState(0), make_emotion("joy").state()]))
    (folder / "labels.csv").write_text(dict(blocks(ROOT / "docs/training.md"))["csv"])
    return folder


@each_page
def test_examples_run(page, files, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "work"))
    for language, block in blocks(page):
        if language == "python":
            exec(compile(block, str(page), "exec"), {})
        for program, *arguments in commands(block) if language == "sh" else ():
            outcome = cli(*arguments)
            assert (program, outcome.code) == ("mien", 0), f"{arguments}: {outcome.err}"
            for flag, output in pairwise(arguments):
                assert flag != "-o" or Path(output).exists()


@each_page
def test_examples_that_need_hardware_have_real_flags(page):
    for language, block in blocks(page):
        for program, *arguments in commands(block) if language == "console" else ():
            if program == "python":
                script = arguments[1].replace(".", "/") + ".py" if arguments[0] == "-m" else arguments[0]
                assert (ROOT / script).is_file() or arguments[1] in ("pytest", "ruff", "mypy")
                continue
            command = typer.main.get_command(build_app())
            while hasattr(command, "commands"):
                command = command.commands[arguments.pop(0)]
            command.make_context(program, arguments)


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_every_page_is_linked_from_the_readme():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()}" not in readme] == []


def test_every_flag_that_is_named_exists():
    def flags(command):
        own = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
        return own.union(*map(flags, getattr(command, "commands", {}).values()))

    tools = "".join(path.read_text("utf-8") for path in (ROOT / "tools").rglob("*.py"))
    known = flags(typer.main.get_command(build_app())) | set(re.findall(r'"(--[\w-]+)"', tools))
    for page in PAGES:
        named = set(re.findall(r"(?<=[`\s])--[a-z][\w-]*", page.read_text("utf-8")))
        assert named - known <= {"--help"}, page.name
