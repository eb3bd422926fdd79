import logging
import os
import shutil
import socket
import threading
from pathlib import Path

import pytest

from mien import CHANNELS, FaceState, Gaze, Pose
from mien.outputs import open_sender
from mien.outputs.vts import api, link, session
from mien.outputs.vts.tokens import keep_token, read_tokens, token_path
from mien.sessions import Session, save
from tests.outputs.vts.studio import RANGES, Studio, until


@pytest.fixture
def studio(monkeypatch):
    monkeypatch.setattr(link, "RECONNECT_SECONDS", 0.02)
    monkeypatch.setattr(link, "_CLOSE_SECONDS", 10)  # so that a busy machine loses no last frame
    studio = Studio()
    yield studio
    studio.close()
    assert not studio.faults
    until(lambda: all(thread.name != "mien-vts" for thread in threading.enumerate()))


def showing(time=0, **channels):
    return FaceState(time, channels=channels)


def told(sender, state, words=""):
    until(lambda: (status := sender.status).state == state and words in status.reason)


def received(studio, *states, options=""):
    """What the last state comes to."""
    with open_sender(f"{studio.url}?{options}") as sender:
        told(sender, "waiting", "Connected")
        count = len(studio.frames)
        for state in states:
            sender.write(state)
        until(lambda: len(studio.frames) > count)
    return studio.frames[-1]


def test_rest_is_a_relaxed_face(studio):
    frame = received(studio, showing())
    assert set(frame) == {*RANGES, "found"} - {"VoiceVolume"}
    assert {name: value for name, value in frame.items() if value} == {
        **dict.fromkeys(
            ("MouthSmile", "VoiceFrequencyPlusMouthSmile", "Brows", "BrowLeftY", "BrowRightY"), 0.5
        ),
        **dict.fromkeys(("EyeOpenLeft", "EyeOpenRight"), 0.7),
        "found": True,
    }
    assert received(studio, showing(), options="eye_open=1")["EyeOpenLeft"] == 1
    assert received(studio, FaceState(0, found=False))["found"] is False


@pytest.mark.parametrize(
    ("channels", "expected"),
    [
        ({"eyeBlinkRight": 1, "eyeWideLeft": 1}, {"EyeOpenRight": 0, "EyeOpenLeft": 1}),
        ({"jawOpen": 0.75, "mouthClose": 0.25, "mouthLeft": 0.5}, {"MouthOpen": 0.5, "MouthX": 0.5}),
        ({"mouthSmileLeft": 1, "mouthSmileRight": 1, "tongueOut": 1}, {"MouthSmile": 1, "TongueOut": 1}),
        ({"mouthFrownLeft": 1, "mouthFrownRight": 1, "cheekPuff": 1}, {"MouthSmile": 0, "CheekPuff": 1}),
        ({"browOuterUpLeft": 1, "browDownRight": 1}, {"BrowLeftY": 1, "BrowRightY": 0, "FaceAngry": 0.5}),
        ({"browInnerUp": 1}, {"Brows": 1}),
        (Gaze(17, 15.5).channels("Left"), {"EyeLeftX": -0.5, "EyeLeftY": 0.5, "EyeRightX": 0}),
    ],
)
def test_the_face(studio, channels, expected):
    frame = received(studio, showing(**channels))
    assert {name: frame[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(("options", "side"), [("", 1), ("mirror=on", -1)])
def test_the_head(studio, options, side):
    start, moved = Pose(x=0.2, z=-0.6), Pose(20, 10, 6, 0.275, 0.03, -0.45)
    frame = received(studio, FaceState(0, pose=start), FaceState(0.01, pose=moved), options=options)
    assert [frame[f"Face{kind}{axis}"] for kind in ("Angle", "Position") for axis in "XYZ"] == pytest.approx(
        [20 * side, 10, -6 * side, 5 * side, 2, -10], abs=0.01
    )


def test_values_fit_the_parameters_and_ranges_that_are_reported(studio):
    studio.ranges = {"FaceAngleX": (-2, 2), "FaceAngleY": (-5, 5), "MouthOpen": (10, 20), "Brows": (-1, 3)}
    frame = received(studio, FaceState(0, channels={"jawOpen": 0.5}, pose=Pose(15, -80)))
    assert frame == {"FaceAngleX": 1, "FaceAngleY": -5, "MouthOpen": 15, "Brows": 0, "found": True}


def test_the_52_blendshapes_come_on_request_as_far_as_there_is_room(studio, caplog):
    state = showing(**{name: index / 100 for index, name in enumerate(CHANNELS)})
    received(studio, state)
    assert not studio.custom
    studio.room = 10
    assert sum(name.startswith("Mien") for name in received(studio, state, options="blendshapes")) == 10
    assert "took 10 of the 52 custom parameters: Too many" in caplog.text
    studio.room = 100
    frame = received(studio, state, options="blendshapes=on")
    assert {name: frame[f"Mien{name[0].upper()}{name[1:]}"] for name in CHANNELS} == state.channels


def test_models_that_take_the_mouth_from_the_voice_or_from_vbridger_get_it(studio):
    state = FaceState(0, channels={"jawOpen": 0.5, "mouthPucker": 0.8, "mouthRollLower": 0.4}, pose=Pose(20))
    frame = received(studio, state, options="vbridger=on")
    wanted = {"VoiceVolumePlusMouthOpen": 0.5, "VoiceFrequencyPlusMouthSmile": 0.1, "JawOpen": 0.5}
    wanted |= {"MouthPucker": -0.8, "MouthPressLipOpen": -0.4, "MouthShrug": 0, "BodyAngleX": 10}
    assert {name: frame[name] for name in wanted} == pytest.approx(wanted)


def test_the_token_is_asked_for_once_and_kept_private(studio, caplog):
    caplog.set_level(logging.DEBUG, "mien")
    caplog.set_level(logging.DEBUG, "websockets.client")
    received(studio, showing())
    received(studio, showing())
    assert studio.pop_ups == 1
    assert "Click Allow" in caplog.text
    assert "secret" not in caplog.text
    assert list(token_path().parent.iterdir()) == [token_path()]
    if os.name == "posix":
        assert [path.stat().st_mode & 0o777 for path in (token_path(), token_path().parent)] == [0o600, 0o700]


def test_stored_tokens_open_and_each_machine_keeps_its_own(studio):
    token_path().parent.mkdir()
    shutil.copy(Path(__file__).parent / "samples" / "tokens-1.json", token_path())
    keep_token(token_path(), "another machine", "its own")
    studio.tokens = {"made-up-for-the-tests"}
    received(studio, showing())
    assert studio.pop_ups == 0
    assert read_tokens(token_path())["another machine"] == "its own"


@pytest.mark.parametrize("content", [b"", b"\xff\0", b"[]", b'{"tokens": {"127.0.0.1": 5}}'])
def test_a_damaged_token_file_costs_one_click(studio, content):
    token_path().parent.mkdir()
    token_path().write_bytes(content)
    received(studio, showing())
    assert read_tokens(token_path()) == {"127.0.0.1": "secret-1"}


def test_a_token_that_cannot_be_kept_still_works(studio, caplog):
    token_path().parent.write_text("a file where the folder should be")
    assert received(studio, showing(jawOpen=1))["MouthOpen"] == 1
    assert "will ask again next time" in caplog.text


def test_a_denial_is_final(studio, caplog):
    studio.allow = False
    with open_sender(studio.url) as sender:
        told(sender, "failed", "denied")
        until(lambda: all(thread.name != "mien-vts" for thread in threading.enumerate()))
        sender.write(showing())
    assert (studio.pop_ups, token_path().exists(), caplog.text.count("denied")) == (1, False, 1)


def test_a_revoked_token_is_replaced(studio):
    with open_sender(studio.url) as sender:
        sender.write(showing())
        told(sender, "sending")
        studio.tokens.clear()
        until(lambda: studio.pop_ups == 2)
        told(sender, "sending")
    assert read_tokens(token_path()) == {"127.0.0.1": "secret-2"}


def test_it_may_start_late_forbid_plug_ins_and_restart(studio, caplog):
    studio.close()
    with open_sender(studio.url) as sender:
        sender.write(showing(Joy=1, Wave=1))
        told(sender, "waiting", f"not listening on port {studio.port}")
        studio.api_on = False
        studio.start()
        told(sender, "waiting", "does not allow plug-ins")
        studio.api_on = True
        until(lambda: studio.pressed)
        studio.close()
        told(sender, "waiting", "not listening")
        studio.expressions["Joy"] = False
        studio.start()
        until(lambda: studio.expressions["Joy"])
        told(sender, "sending")
    assert (studio.pop_ups, studio.pressed, caplog.text.count("not listening")) == (1, ["Wave"], 1)


def test_a_slow_one_gets_the_newest_frame_and_no_backlog(studio):
    with open_sender(studio.url) as sender:
        sender.write(showing())
        told(sender, "sending")
        studio.awake.clear()
        until(lambda: studio.unanswered)  # with nothing new written: a still face is sent again
        count = len(studio.frames)
        for number in range(501):
            sender.write(showing(number / 30, jawOpen=number / 500, Wave=float(number == 9)))
        studio.awake.set()
        until(lambda: studio.frames[-1]["MouthOpen"] == 1 and studio.pressed == ["Wave"])
        assert len(studio.frames) - count < 20


@pytest.mark.parametrize("stuck", ["awake", "clicked"])
def test_closing_does_not_wait_for_an_answer(studio, stuck, monkeypatch):
    monkeypatch.setattr(api, "ANSWER_SECONDS", 1000)
    monkeypatch.setattr(link, "_CLOSE_SECONDS", 0.05)
    getattr(studio, stuck).clear()
    with open_sender(studio.url) as sender:
        sender.write(showing())
        until(lambda: studio.unanswered or studio.pop_ups)
        told(sender, "waiting", "Click Allow")
    until(lambda: all(thread.name != "mien-vts" for thread in threading.enumerate()))
    sender.write(showing())
    assert not studio.frames


def test_silence_and_strangers_are_named(studio, monkeypatch):
    studio.babble = "hello"
    with open_sender(studio.url) as sender:
        told(sender, "failed", "is not VTube Studio")
    monkeypatch.setattr(api, "ANSWER_SECONDS", 0.05)
    mute = socket.create_server(("127.0.0.1", 0))
    with mute, open_sender(f"vts://:{mute.getsockname()[1]}") as sender:
        told(sender, "waiting", "does not answer")


def test_parameters_that_another_plug_in_holds_are_left_out_until_it_lets_go(studio, monkeypatch):
    monkeypatch.setattr(session, "_RETRY_SECONDS", 0)
    studio.held = {"MouthOpen"}
    with open_sender(studio.url) as sender:
        sender.write(showing())
        told(sender, "sending", "all but MouthOpen: Controlled by another plugin")
        until(lambda: len(studio.frames[-1]) == len(RANGES) - 1)
        studio.held = set(RANGES)
        told(sender, "failed", "refuses the tracking")
        studio.held = set()
        told(sender, "sending", "is receiving")
        assert "MouthOpen" in studio.frames[-1]


def test_expressions_and_hotkeys_go_by_name(studio, caplog):
    with open_sender(f"{studio.url}?trigger=grr:blush") as sender:
        sender.write(showing(happy=1, grr=0.9, wave=1, HAT=1, nonesuch=1))
        until(lambda: all(studio.expressions.values()) and len(studio.pressed) == 2)
        sender.write(showing(0.1, grr=0.5))
        until(lambda: not studio.expressions["Joy"] and len(studio.pressed) == 3)
        assert studio.expressions["exp_02"]
    until(lambda: not studio.expressions["exp_02"])
    assert sorted(studio.pressed) == ["Hat", "Hat", "Wave"]
    assert caplog.text.count("no expression or hotkey called 'nonesuch'") == 1


def test_live_sends_and_says_what_to_do(studio, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("ws_proxy", "unusable://")  # the user's proxy is no way to their own machine
    take = tmp_path / "take.mien"
    save(take, Session.from_states(showing(number / 30, jawOpen=1) for number in range(30)))
    outcome = cli("live", take, "--no-window", "--send", studio.url)
    assert outcome.code == 0
    assert "Click Allow" in outcome.err
    assert studio.frames[-1]["MouthOpen"] == 1
