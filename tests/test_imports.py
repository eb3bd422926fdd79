import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

import mien

PACKAGE = Path(mien.__file__).parent
LAYERS = [
    "errors", "processes", "native", "files", "textfile", "progress", "resources", "face", "capture",
    "tracking", "physics", "gltf", "outputs", "render", "media", "sessions", "offline", "app", "cli",
    "__init__", "__main__",
]  # fmt: skip
FORBIDDEN = {(user, "tracking") for user in ("physics", "gltf", "outputs", "render", "media")}


def parts_imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, "relative imports hide their direction"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in names:
            if name.startswith("mien.") and name != "mien.__version__":
                yield part if (part := name.split(".")[1]) in LAYERS else "__init__"


def wrong_way(user, source):
    return [
        used
        for used in parts_imported(source)
        if LAYERS.index(used) > LAYERS.index(user) or (user, used) in FORBIDDEN
    ]


def test_imports_run_one_way():
    faults = {
        str(path): wrong_way(path.relative_to(PACKAGE).parts[0].removesuffix(".py"), path.read_text("utf-8"))
        for path in PACKAGE.rglob("*.py")
    }
    assert {path: used for path, used in faults.items() if used} == {}


@pytest.mark.parametrize(
    ("user", "source"),
    [
        ("face", "import mien.tracking"),
        ("render", "def late():\n    from mien.tracking.landmarker.landmarker import Landmarker"),
        ("tracking", "from mien import app"),
        ("sessions", "from mien import Tracker"),
    ],
)
def test_the_check_sees_a_wrong_import(user, source):
    assert wrong_way(user, source)


def circle(sources, depth=None):
    """A circle of imports among {module: source}, lazy ones too; or among their rooms, cut to a depth."""
    graph = {}
    for module, source in sources.items():
        used = set()
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom):
                names = {f"{node.module}.{alias.name}" for alias in node.names} - {"mien.__version__"}
                used |= {name if name in sources else node.module for name in names}
            elif isinstance(node, ast.Import):
                used |= {alias.name for alias in node.names}
        user, *rooms = (".".join(name.split(".")[:depth]) for name in (module, *used & sources.keys()))
        graph.setdefault(user, set()).update(set(rooms) - {user})
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


@pytest.mark.parametrize("depth", [None, 3], ids=["modules", "rooms"])
def test_there_is_no_circle(depth):
    sources = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path.read_text("utf-8")
        for path in PACKAGE.rglob("*.py")
    }
    assert circle(sources, depth) is None


def test_the_check_sees_a_lazy_circle_and_one_between_rooms():
    assert circle({"m.a": "from m import b", "m.b": "def late():\n    from m.a import x"})
    rooms = {"m.a.x": "import m.b.x", "m.b.x": "", "m.b.y": "import m.a.x"}
    assert circle(rooms, 2) and not circle(rooms)


def test_help_loads_no_heavy_library():
    heavy = ["numpy", "cv2", "av", "scipy", "OpenGL", "matplotlib"]
    script = f"import sys, mien.cli; mien.cli.build_app(); print([n for n in {heavy} if n in sys.modules])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_the_manual_lists_exactly_the_public_names():
    rows = [
        line.split("|")
        for line in (Path(__file__).parents[1] / "docs/api.md").read_text("utf-8").splitlines()
    ]
    listed = {
        row[1].strip(" `"): set(row[2].split("`")[1::2])
        for row in rows
        if row[1:] and row[1].startswith(" `mien")
    }
    public = {
        ".".join(("mien", *path.relative_to(PACKAGE).parent.parts))
        for path in PACKAGE.rglob("__init__.py")
        if "__all__" in path.read_text("utf-8")
    }
    assert set(listed) == public
    for name, names in listed.items():
        module = import_module(name)
        assert names == set(module.__all__)
        assert all(hasattr(module, each) for each in names)
