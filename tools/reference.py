"""Write the API reference from the docstrings, with pdoc. `python tools/run.py docs` runs this."""

from importlib import import_module
from pathlib import Path

import pdoc.doc
import pdoc.render

import mien

FOLDER = Path(__file__).resolve().parent.parent / "dist" / "reference"


def public_modules() -> list[str]:
    """The packages that state an `__all__`. Their names are the whole of Mien's public surface."""
    root = Path(mien.__file__).parent
    packages = [path.parent for path in root.rglob("__init__.py") if "__all__" in path.read_text("utf-8")]
    return sorted(".".join(package.relative_to(root.parent).parts) for package in packages)


def documented_modules() -> dict[str, pdoc.doc.Module]:
    """What pdoc makes of each public package, by its name."""
    modules = {}
    for name in public_modules():
        module = import_module(name)
        # Some names load on their first use, and pdoc sees only those that are loaded.
        vars(module).update({each: getattr(module, each) for each in module.__all__})
        modules[name] = pdoc.doc.Module(module)
    # pdoc links only to the packages that `__all__` names, so the front page would lead nowhere.
    modules["mien"].submodules = [each for name, each in modules.items() if name != "mien"]
    return modules


def write_reference(folder: Path) -> Path:
    """Write the pages into a folder, and return the one to open first."""
    modules = documented_modules()
    pdoc.render.configure(docformat="google", show_source=False, footer_text=f"Mien {mien.__version__}")
    pages = {
        f"{name.replace('.', '/')}.html": pdoc.render.html_module(each, modules)
        for name, each in modules.items()
    }
    pages |= {"index.html": pdoc.render.html_index(modules), "search.js": pdoc.render.search_index(modules)}
    for name, text in pages.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "mien.html"


if __name__ == "__main__":
    print(f"Wrote {write_reference(FOLDER)}")
