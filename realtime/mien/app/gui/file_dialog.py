"""Tk's file dialog, as a program. On Windows it is the system's own dialog, and on Linux a plain one.

    python -m mien.app.gui.file_dialog TITLE FOLDER [PATTERN...]

It prints the chosen path: a file that fits a pattern, or with no pattern a folder.
"""

import os
import sys

NO_TK = 3
"""The exit status if this Python has no working Tk."""


def main() -> None:
    try:
        import tkinter
        from tkinter import filedialog
    except ImportError:
        sys.exit(NO_TK)
    title, folder, *patterns = sys.argv[1:]
    try:
        root = tkinter.Tk()
    except tkinter.TclError:
        sys.exit(NO_TK)
    root.withdraw()
    root.attributes("-topmost", True)
    if patterns:
        kinds = [("Files that Mien opens", patterns), ("All files", ["*"])]
        chosen = filedialog.askopenfilename(title=title, initialdir=folder, filetypes=kinds)
    else:
        chosen = filedialog.askdirectory(title=title, initialdir=folder)
    sys.stdout.buffer.write(os.fsencode(chosen or ""))
    sys.stdout.flush()


if __name__ == "__main__":
    main()
