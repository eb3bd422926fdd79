import re
import sys

import numpy as np
import pytest

from tests.capture.doubles import Device, plug_in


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
