"""What goes into the app, beyond and short of what PyInstaller finds by following the imports."""

from fnmatch import fnmatchcase
from pathlib import PurePath

IMPORTED_BY_NAME = ("mien", "slimgui", "chardet", "OpenGL.platform", "OpenGL.arrays")
"""Packages whose modules are loaded in ways that PyInstaller cannot follow."""
WITH_DATA = ("mien", "chardet")
WITH_METADATA = ("slimgui",)  # it reads its own version from there
WITH_LIBRARIES = ("glfw", "ai_edge_litert")

LEFT_OUT_MODULES = (
    # Its licence, GPL-2.0, cannot share a program with Apache-2.0 and GPL-3.0.
    "pyvirtualcam",
    # Tools for developers, which the libraries import only when they are asked to.
    "setuptools", "pkg_resources", "pip", "pytest", "IPython", "pygments", "readline", "curses",
    "numpy.distutils", "tzdata",
    # Pictures and plots in other toolkits' windows, and plots through TeX.
    "PIL.ImageTk", "PIL.ImageQt", "PIL._imagingtk", "matplotlib.backends.backend_pgf",
    "matplotlib.backends._tkagg",
    # The parts of PyOpenGL that are not OpenGL 3.3.
    "OpenGL.GLUT", "OpenGL.GLE", "OpenGL.Tk",
)  # fmt: skip

_LEFT_OUT_FILES = (
    # PyAV reads and writes all video, and OpenCV only opens cameras.
    "cv2/opencv_videoio_ffmpeg*", "cv2/data/*",
    "ai_edge_litert/*Accelerator*", "ai_edge_litert/vendors/*", "ai_edge_litert/dx*.dll",
    "OpenGL/DLLS/*",
    "matplotlib/mpl-data/sample_data/*", "matplotlib/mpl-data/images/*",
    "_tcl_data/tzdata/*", "_tk_data/images/*", "_tk_data/demos/*",
    "*.pyi", "*.pyx", "*.pxd", "*.h", "*.lib", "*.a",
    # Windows 10 has its own C runtime.
    "api-ms-win-*", "ucrtbase.dll",
    # Every Linux desktop has these. Its graphics driver needs its own versions, and fails beside older ones.
    "libstdc++.so*", "libgcc_s.so*", "libX11.so*", "libXau.so*", "libXdmcp.so*", "libXext.so*",
    "libXrender.so*", "libXft.so*", "libbsd.so*", "libmd.so*", "libfontconfig.so*", "libfreetype.so*",
    "libexpat.so*", "libpng16.so*", "libbrotlicommon.so*", "libbrotlidec.so*", "libz.so*", "libuuid.so*",
    "libmvec.so*",
)  # fmt: skip


def is_wanted(name: str) -> bool:
    """`name` is a file's path inside the app."""
    path = PurePath(name).as_posix()
    return not any(fnmatchcase(path, pattern) for pattern in _LEFT_OUT_FILES)
