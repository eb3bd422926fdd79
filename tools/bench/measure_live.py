"""Measure `mien live` as a user starts it: the window's rate, the start, `--help`, and memory.

Run it on a quiet machine, with a clip of some seconds.
Without a display, run it under `xvfb-run -s "-screen 0 2560x720x24"`.
"""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

import psutil

from mien.tracking.personal.profile import default_profile_path

_MEGABYTE = 1e6


@dataclass(frozen=True)
class Run:
    first_line: float
    """Seconds until the first line of output, which `mien live` prints at its first tracked frame."""
    seconds: float
    cores: float
    """The mean number of CPU cores in use after the first line."""
    peak_memory: float
    last_line: str


def run(*arguments: str, brief: bool = False) -> Run:
    """Run and measure a `mien` command. With `brief`, it is stopped after its first line."""
    start = time.perf_counter()
    with psutil.Popen([sys.executable, "-m", "mien", *arguments], stdout=subprocess.PIPE, text=True) as mien:
        line = mien.stdout.readline()
        began = now = time.perf_counter()
        cpu_before = cpu = sum(mien.cpu_times()[:2])
        memory = 0
        if brief:
            mien.terminate()
        while arguments[0] == "live" and mien.poll() is None:
            now, cpu = time.perf_counter(), sum(mien.cpu_times()[:2])
            memory = max(memory, mien.memory_info().rss)
            time.sleep(0.1)
        lines = [line, *mien.stdout]
        if mien.wait():
            sys.exit(f"mien {' '.join(arguments)} failed")
    cores = (cpu - cpu_before) / max(now - began, 1e-9)
    return Run(began - start, time.perf_counter() - start, cores, memory / _MEGABYTE, lines[-1].strip())


def report(figure: str, value: float, unit: str, *, target: float | None = None, least: bool = False) -> None:
    line = f"{figure:<46}{value:7.2f} {unit}"
    if target is not None:
        met = value >= target if least else value <= target
        line = f"{line:<62}{'meets' if met else 'MISSES'} {target:g}"
    print(line, flush=True)


def measure(clip: str, runs: int, window: bool) -> None:
    def start_of(*flags: str) -> float:
        return statistics.median(run("live", clip, *flags, brief=True).first_line for _ in range(runs))

    report("mien --help", statistics.median(run("--help").seconds for _ in range(runs)), "s", target=0.3)
    report("Start to first tracked frame, --no-window", start_of("--no-window"), "s", target=1.5)
    unseen = run("live", clip, "--no-window")
    report("Peak memory, --no-window", unseen.peak_memory, "MB", target=170)
    report("CPU, --no-window, with decoding", unseen.cores, "cores")
    if not window:
        return
    report("Start to first tracked frame, in the window", start_of(), "s", target=1.5)
    views = {"Whole window": (), "Output window": ("--output-window", "1280x720"), "Clean view": ("--clean",)}
    for view, flags in views.items():
        shown = run("live", clip, "--size", "1280x720", *flags)
        figures = re.search(r"(\d+) dropped; \w+ (\d+) fps,.* latency (\d+) ms", shown.last_line)
        if not figures:
            sys.exit(f"mien live ended with no summary: {shown.last_line}")
        dropped, rate, latency = map(int, figures.groups())
        report(f"{view} at 1280x720", rate, "fps", target=45, least=True)
        report("  from capture to screen", latency, "ms")
        report("  frames left untracked", dropped, "")
        report("  CPU", shown.cores, "cores")
        report("  peak memory", shown.peak_memory, "MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip")
    parser.add_argument("--runs", type=int, default=5, help="for each start-up time; the median counts")
    parser.add_argument("--profile", help="to use as the default profile")
    parser.add_argument("--no-window", action="store_true", help="leave out what needs a display")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # As installed: no settings or profile, every core for software OpenGL, and bytecode compiled already.
        os.environ |= {"MIEN_HOME": folder, "PYTHONPYCACHEPREFIX": folder}
        if options.profile:
            shutil.copy(options.profile, default_profile_path())
        for variable in ("LP_NUM_THREADS", "PYTHONDONTWRITEBYTECODE"):
            os.environ.pop(variable, None)
        run("live", options.clip, *["--no-window"] * options.no_window, brief=True)
        measure(options.clip, options.runs, not options.no_window)


if __name__ == "__main__":
    main()
