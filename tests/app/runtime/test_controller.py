"""The loop and its controls, on a stand-in camera."""

import sqlite3
from contextlib import contextmanager

import cv2
import numpy as np
import pytest

from mien import MienError, Tracker
from mien.app.runtime.controller import LiveController
from mien.app.runtime.controls import press
from mien.app.runtime.loop import LiveLoop
from mien.app.runtime.recording import RecordingManager
from mien.app.runtime.settings import SettingsStore
from mien.app.runtime.sources import open_source
from mien.app.terminal.console import status_line
from mien.offline.training import Trainer
from mien.sessions import open_states
from tests.app.footage import pictures, session
from tests.capture.doubles import Device, eventually, plug_in


@pytest.fixture
def devices(monkeypatch):
    return plug_in(monkeypatch, {0: Device("Desk cam", fps=30, picture=pictures()["rest"])})


@contextmanager
def live_session(recordings=None):
    with open_source("desk") as camera, Tracker(background=True) as tracker:
        controller = LiveController(
            LiveLoop(camera, tracker), SettingsStore(None), recordings or RecordingManager()
        )
        controller.loop.listeners.append(controller.recordings.hear)
        with controller.loop:
            eventually(lambda: controller.loop.found)
            yield controller
        controller.recordings.stop()


def frames_pass(controller, count=2):
    goal = controller.loop.pace.count + count
    eventually(lambda: controller.loop.pace.count >= goal)


def level(controller, channel):
    return controller.loop.latest.state.channels[channel]


def test_a_gain_and_the_rest_key_act_on_the_running_tracker(devices, monkeypatch, capsys):
    with live_session() as controller:
        devices[0].picture = pictures()["open"]
        eventually(lambda: level(controller, "jawOpen") > 0.3)
        controller.change(gains={"jawOpen": 0})
        eventually(lambda: level(controller, "jawOpen") == 0)
        controller.change(gains={})
        eventually(lambda: level(controller, "jawOpen") > 0.3)
        devices[0].picture = pictures()["rest"]
        monkeypatch.setattr("mien.app.runtime.calibration.SECONDS", 0.3)
        frames_pass(controller)
        assert controller.loop.latest.state.rest_confidence < 0.5 and "at rest" in press(controller, "n")
        eventually(lambda: "Calibrated" in capsys.readouterr().err)
        frames_pass(controller)
        assert controller.loop.latest.state.rest_confidence > 0.5


def test_a_key_moves_to_the_other_face(devices):
    devices[0].picture = np.hstack([pictures()["rest"], pictures()["smile"]])

    def on_the_left():
        state = eventually(lambda: (latest := controller.loop.latest.state).found and latest)
        return state.landmarks[:, 0].mean() < 240

    with live_session() as controller:
        first = on_the_left()
        press(controller, "f")
        eventually(lambda: on_the_left() != first)


def test_training_and_the_new_tracker_keep_to_the_face_chosen_with_f(devices, tmp_path):
    large = cv2.resize(pictures()["smile"], (360, 360))
    devices[0].picture = np.hstack([np.pad(pictures()["rest"], ((60, 60), (0, 0), (0, 0)), "edge"), large])

    def on_the_small_face():
        return (state := controller.loop.latest.state).found and state.landmarks[:, 0].mean() < 240

    with live_session() as controller:
        assert not on_the_small_face()
        press(controller, "f")
        eventually(on_the_small_face)
        trainer = Trainer()
        trainer.begin("neutral")
        trainer.add(controller.loop.latest.face_alone().image, 0)
        for index in range(1, 6):
            trainer.add(devices[0].picture, index / 10)
        profile = trainer.finish().profile
        assert all(view.roi.x < 240 for view in profile.views_of("neutral"))
        profile.save(tmp_path / "me.profile")
        controller.use_profile(tmp_path / "me.profile")
        frames_pass(controller, 3)
        assert on_the_small_face()
        controller.loop.tracker.close()


def test_an_unplugged_camera_reads_as_no_face_until_it_is_back(devices):
    with live_session() as controller:
        camera = devices.pop(0)
        eventually(lambda: "disconnected" in status_line(controller))
        assert not controller.loop.latest.state.found
        assert "only while a face" in press(controller, "n")
        devices[2] = camera
        eventually(lambda: status_line(controller).startswith("face"))


def test_keys_mark_takes_and_each_recording_gets_its_own_file(devices, tmp_path):
    with live_session(RecordingManager(tmp_path / "take.mien", labels=["joy", "fear"])) as controller:
        assert "Press R" in press(controller, "1")
        for key in ("r", "1", "1", "2", "1", "space", "space", "3", "r", "r"):
            press(controller, key)
            frames_pass(controller)
    markers = open_states(tmp_path / "take.mien").markers
    assert [marker.label for marker in markers] == ["joy", "fear", "joy", "joy"]
    assert markers[0].start < markers[0].end < markers[1].start < markers[1].end == markers[2].start
    assert not open_states(tmp_path / "take-2.mien").markers


def test_a_full_disk_ends_the_recording_but_not_the_tracking(devices, tmp_path, monkeypatch):
    def full(*_):
        raise sqlite3.DatabaseError("database or disk is full")

    with live_session(RecordingManager(tmp_path / "take.mien")) as controller:
        press(controller, "r")
        monkeypatch.setattr("mien.sessions.formats.store.SessionWriter.append", full)
        eventually(controller.recordings.stop_if_failed)
        assert "disk is full" in str(controller.recordings.failure) and not controller.recordings.recorder
        frames_pass(controller)


def test_a_fault_on_the_loops_thread_is_raised_on_the_main_one(devices):
    def fail():
        raise MienError("broken")

    with pytest.raises(MienError, match="broken"), live_session() as controller:
        controller.loop.call(fail)
        eventually(lambda: not controller.loop.running)


def test_a_replay_names_its_takes_in_every_round(tmp_path):
    with open_source(str(session(tmp_path / "take.mien", rest=3, open=3)), loop=True) as replay:
        controller = LiveController(LiveLoop(replay, None), SettingsStore(None))
        with controller.loop:
            for take in ("open", "rest", "open"):
                eventually(lambda take=take: controller.current_take == take)
    assert not controller.has_picture
