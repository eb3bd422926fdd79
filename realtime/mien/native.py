"""Loading compiled libraries: what they print, and what to do when they do not load."""

import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder
from types import ModuleType

# Without this lock, a second thread could save the null device as the stream to restore.
_STDERR_LOCK = threading.RLock()
_VISUAL_CPP_LIBRARIES = ("msvcp140.dll", "vcruntime140_1.dll")


def missing_library(error: BaseException) -> str:
    """A message that says what to install, if an import failed for want of a compiled library.

    It is empty for any other error.
    """
    fault = str(error).rstrip(". ") if isinstance(error, ImportError) else ""
    if "cannot open shared object file" in fault:
        packages = "libgl1 libegl1 libglib2.0-0"
        return f"{fault}. Install that system library. On Debian or Ubuntu: apt-get install {packages}"
    if "DLL load failed" not in fault:
        return ""
    if not all(map(_loads, _VISUAL_CPP_LIBRARIES)):
        return (
            f"{fault}. Install Microsoft's Visual C++ Redistributable, which Python does not bring: "
            "https://aka.ms/vs/17/release/vc_redist.x64.exe"
        )
    return (
        f"{fault}. An antivirus program may have removed one of Mien's files: install or unpack Mien again. "
        "An N edition of Windows also needs the Media Feature Pack, from Settings > Optional features."
    )


def _loads(library: str) -> bool:
    import ctypes

    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


@contextmanager
def stderr_hidden() -> Iterator[None]:
    """Discard what is written to the C library's stderr, by any thread."""
    if sys.stderr is None:  # a Windows program without a console
        yield
        return
    with _STDERR_LOCK, open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        sys.stderr.flush()
        saved = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)


class QuietFFmpegFinder:
    """For `sys.meta_path` on macOS: loads the compiled modules of OpenCV and PyAV with stderr hidden.

    Each wheel bundles libavdevice, and the Objective-C runtime warns of duplicate classes when the second
    one loads. Those classes serve FFmpeg's own camera input, which Mien never opens.
    """

    def find_spec(self, name: str, path: Sequence[str] | None, _target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.partition(".")[0] in ("av", "cv2") else None
        if spec is None or not isinstance(spec.loader, ExtensionFileLoader):
            return None
        spec.loader = _QuietLoader(name, spec.loader.path)
        return spec


class _QuietLoader(ExtensionFileLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        with stderr_hidden():
            return super().create_module(spec)
