import subprocess
import sys

SCRIPT = """
import os, time
from concurrent.futures import ThreadPoolExecutor
from ai_edge_litert.interpreter import Interpreter
from mien import Tracker

allocate = Interpreter.allocate_tensors
Interpreter.allocate_tensors = lambda network: time.sleep(0.02) or allocate(network)  # they overlap

with ThreadPoolExecutor(2) as pool:
    list(pool.map(lambda _: Tracker(), range(4)))
os.write(2, b"heard")
"""


def test_trackers_made_on_several_threads_leave_stderr_alone():
    assert subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, check=True).stderr == b"heard"
