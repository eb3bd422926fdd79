"""Starting other processes: Mien's own modules, and the system's programs.

Mien runs either in a Python that the user installed, or as the app, which carries its own Python.
"""

import os
import sys


def is_app() -> bool:
    """Whether this is the app that `tools/run.py app` builds. `sys.executable` is then the app itself."""
    return bool(getattr(sys, "frozen", False))


def module_command(module: str) -> list[str]:
    """The command that runs one of Mien's modules. The app accepts `-m`, as Python does."""
    # -P keeps a user's own file in the current folder, such as random.py, from being imported.
    return [sys.executable, *([] if is_app() else ["-P"]), "-m", module]


def system_environment() -> dict[str, str]:
    """The environment for starting a system program, which must not load the Linux app's libraries."""
    environment = dict(os.environ)
    if is_app() and sys.platform == "linux":
        environment.pop("LD_LIBRARY_PATH", None)
        if users_own := environment.pop("LD_LIBRARY_PATH_ORIG", ""):
            environment["LD_LIBRARY_PATH"] = users_own
    return environment
