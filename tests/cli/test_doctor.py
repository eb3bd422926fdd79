import re
import sys

import numpy as np
import pytest

from tests.capture.doubles import Device, plug_in
from tests.test_native import without_runtime


@pytest.fixture(autouse=True)
def bare_machine(monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    monkeypatch.setattr("mien.app.doctor.display_fault", lambda: "there is no display")
    monkeypatch.setattr("mien.app.doctor._SETTLING_SECONDS", 0.1)
    monkeypatch.setattr("mien.app.doctor._MEASURING_SECONDS", 0.5)
    monkeypatch.setitem(sys.modules, "pyvirtualcam", None)


def test_limits_of_the_machine_are_notes_not_faults(cli, monkeypatch):
    plug_in(monkeypatch, {})
    outcome = cli("doctor")
    assert outcome.code == 0 and outcome.out.endswith("No faults.\n")
    for line in (
        r"ok +Assets",
        r"ok +Video",
        r"ok +Tracking",
        r"note +Window .*--no-window",
        r"note +Camera +No camera",
        r"note +Virtual camera .*pip install",
    ):
        assert re.search(line, outcome.out)


def test_each_fault_comes_with_what_to_do(cli, monkeypatch, user_folder):
    shut = Device("Shut", picture=np.zeros((48, 64, 3), np.uint8))
    plug_in(monkeypatch, dict(enumerate([Device("Slow", fps=10), shut, Device("Taken", busy=True)])))
    (user_folder / "default.profile").write_text("damaged")
    (user_folder / "settings.json").write_text("{")
    outcome = cli("doctor")
    assert outcome.code == 1 and outcome.out.endswith("3 faults.\n")
    slow = re.search(r"note .*\(Slow\): 64x48 MJPG, ([\d.]+) fps measured, of 30 asked.*light", outcome.out)
    assert 0 < float(slow[1]) <= 10.5
    for line in (
        r"note .*\(Shut\).*shutter",
        r"fault .*\(Taken\).*Close other programs",
        r"fault +Profile .*damaged.*mien train --overwrite",
        r"fault +Settings .*--reset-settings",
    ):
        assert re.search(line, outcome.out)


def test_a_decoder_that_opens_nothing_is_a_fault(cli, monkeypatch):
    def refuse(*_):
        raise TypeError("open() got an unexpected keyword argument")

    plug_in(monkeypatch, {})
    monkeypatch.setattr("mien.capture.video.open_container", refuse)
    outcome = cli("doctor")
    assert outcome.code == 1
    assert re.findall(r"fault +(\w+) .*unexpected keyword", outcome.out) == ["Video", "Tracking"]


def test_a_missing_visual_cpp_runtime_is_named(cli, monkeypatch):
    plug_in(monkeypatch, {})
    monkeypatch.setattr("mien.app.doctor.display_fault", lambda: "")
    without_runtime(monkeypatch, "ai_edge_litert.interpreter", "mien.app.gui.window")
    outcome = cli("doctor")
    assert re.findall(r"fault +(\w+) .*Visual C\+\+", outcome.out) == ["Assets", "Tracking", "Window"]
    assert "Reinstall" not in outcome.out
