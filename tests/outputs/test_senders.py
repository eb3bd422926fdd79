import itertools
import math
import subprocess
import sys
from contextlib import ExitStack, closing

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mien import CHANNELS, FaceState, Gaze, MienError, Pose, Tracker
from mien.outputs import open_sender
from mien.sessions import Session, save
from tests.gltf.puppet import NODE, Puppet, both, vrm0, vrm1
from tests.outputs.receivers import PROTOCOLS, Receiver
from tests.outputs.vts.studio import Studio, until

# The names that carry the performer's right eye and left eye. iFacialMocap's own sides are mirrored.
BLINKS = {
    "vmc": ("EyeBlinkRight", "EyeBlinkLeft"),
    "vmc?names=vrm0": ("Blink_R", "Blink_L"),
    "vmc?names=vrm1": ("blinkRight", "blinkLeft"),
    "livelink": ("EyeBlinkRight", "EyeBlinkLeft"),
    "ifacialmocap": ("eyeBlink_L", "eyeBlink_R"),
}


def sent(address, *states, **keywords):
    """The frames that arrive from `protocol?options`."""
    protocol, _, options = address.partition("?")
    with Receiver(protocol) as receiver, open_sender(f"{receiver.url}?{options}", **keywords) as sender:
        for state in states:
            sender.write(state)
        frames = receiver.frames()
    assert len(frames) == len(states)
    return frames


def showing(**channels):
    return FaceState(0, channels=channels)


def unity_angles(frame, bone):
    """Degrees about y, x and z, which Unity applies in that order."""
    return Rotation.from_quat(frame.parts[bone][3:]).as_euler("YXZ", degrees=True)


def head_angles(protocol, frame):
    """Degrees to the performer's left, up, and toward their right shoulder, by each protocol's signs."""
    if protocol == "vmc":
        return -unity_angles(frame, "Head")
    if protocol == "livelink":
        return np.degrees([frame.values[f"Head{angle}"] for angle in ("Yaw", "Pitch", "Roll")])
    down, left, tilt = frame.parts["head"][:3]
    return np.array([left, -down, tilt])


@pytest.fixture(scope="module")
def clip(shared):
    """Her right eye alone is shut in frames 36-46. She faces picture left in 19, and picture right in 151."""
    video, tracker = cv2.VideoCapture(str(shared / "clips" / "wink-frown-turn.mp4")), Tracker()
    states = [tracker.process(video.read()[1], number / 30) for number in range(152)]
    video.release()
    return states


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("address", BLINKS)
def test_a_real_wink_arrives_on_its_side(clip, address, mirror):
    shut, other = BLINKS[address][:: -1 if mirror else 1]
    for frame in sent(address, *clip[37:46], mirror=mirror):
        assert frame.values[shut] > 0.5
        assert frame.values[other] < 0.35


def test_a_real_wink_and_turn_reach_vtube_studio(clip):
    with closing(Studio()) as studio, open_sender(studio.url) as sender:
        sender.write(clip[41])
        wink = until(lambda: studio.frames)[0]
        sender.write(clip[151])
        until(lambda: studio.frames[-1]["FaceAngleX"] > max(6, wink["FaceAngleX"]))
    assert wink["EyeOpenRight"] < 0.35 < 0.45 < wink["EyeOpenLeft"]


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_real_turn_has_the_documented_sign(clip, protocol, mirror):
    to_her_right, to_her_left = (
        head_angles(protocol, frame)[0] * (-1 if mirror else 1)
        for frame in sent(protocol, clip[19], clip[151], mirror=mirror)
    )
    assert to_her_right < -6
    assert to_her_left > 6


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize(
    ("options", "angles"),
    [
        ("", (20, 10, 6)),
        ("mirror=on", (-20, 10, -6)),
        ("head_gain=1.5", (30, 15, 9)),
        ("head_gain=0", (0, 0, 0)),
    ],
)
def test_head_angles(protocol, options, angles):
    (frame,) = sent(f"{protocol}?{options}", FaceState(0, pose=Pose(20, 10, 6)))
    np.testing.assert_allclose(head_angles(protocol, frame), angles, atol=0.01)


def test_eyes_looking_left_and_down():
    state = showing(**Gaze(17, -15.5).channels("Left"), **Gaze(17, -15.5).channels("Right"))
    vmc, livelink, ifacialmocap = (sent(protocol, state)[0] for protocol in PROTOCOLS)
    for side in ("Left", "Right"):
        np.testing.assert_allclose(unity_angles(vmc, f"{side}Eye"), (-17 / 3, 15.5 / 3, 0), atol=0.01)
        assert livelink.values[f"{side}EyeYaw"] == pytest.approx(math.radians(-17))
        assert livelink.values[f"{side}EyePitch"] == pytest.approx(math.radians(15.5))
        assert ifacialmocap.parts[f"{side.lower()}Eye"] == [10, -15, 0]
    assert ifacialmocap.values["eyeLookOut_R"] == 0.5
    assert unity_angles(sent("vmc?eye_gain=3", state)[0], "LeftEye")[0] == pytest.approx(-17, abs=0.01)


def test_every_channel_arrives_under_its_own_name():
    state = showing(**{name: (index + 1) / 100 for index, name in enumerate(CHANNELS)})
    for protocol in ("vmc", "livelink"):
        values = sent(protocol, state)[0].values
        assert {name: values[name[0].upper() + name[1:]] for name in CHANNELS} == pytest.approx(
            dict(state.channels)
        )
    values = sent("ifacialmocap?mirror=on", state)[0].values
    assert sorted(values.values()) == sorted(state.channels.values())
    assert [values[name] for name in ("eyeBlink_L", "jawLeft", "mouthRight", "mouthSmile_R")] == [
        0.01,
        0.16,
        0.23,
        0.25,
    ]


def test_vmc_bytes_and_sizes():
    with Receiver("vmc") as receiver, open_sender(receiver.url) as sender:
        sender.write(showing(jawOpen=0.5))
        datagrams = receiver.datagrams()
    assert b"\0\0\0\x24/VMC/Ext/Blend/Val\0\0,sf\0JawOpen\0\x3f\0\0\0" in b"".join(datagrams)
    assert max(map(len, datagrams)) <= 1400


def test_livelink_fits_the_smallest_receiver_and_names_its_subject():
    with Receiver("livelink") as receiver, open_sender(receiver.url) as sender:
        sender.write(showing())
        (data,) = receiver.datagrams()
    assert data[0] == 6
    assert len(data) <= 312
    assert sent("livelink?subject=Caf%C3%A9", showing())[0].parts["subject"] == "Café"


def test_vmc_presets_are_one_family():
    (frame,) = sent("vmc?names=vrm0", showing(jawOpen=1, **both("eyeBlink")))
    assert {name: value for name, value in frame.values.items() if value} == {"A": 1, "Blink": 1}


def test_vmc_bones_are_typical_or_absent_or_the_avatars_own(tmp_path):
    assert sent("vmc", showing())[0].parts["Head"][1] > 0.03
    assert set(sent("vmc?bones=off", showing())[0].parts) == {"OK", "T"}
    for make in (vrm0, vrm1):
        (frame,) = sent(f"vmc?avatar={make().save(tmp_path / 'a.vrm')}", FaceState(0, pose=Pose(20, 10, 6)))
        assert frame.parts["LeftEye"][:3] == pytest.approx([-0.04, 0.12, 0.03])
        np.testing.assert_allclose(head_angles("vmc", frame), (20, 10, 6), atol=0.01)
    with pytest.raises(MienError, match="is not a VRM file"):
        sent(f"vmc?avatar={Puppet().save(tmp_path / 'a.glb')}")


def test_vmc_keeps_the_rest_rotation_of_a_vrm_1_bone(tmp_path):
    puppet = vrm1()
    puppet.tree["nodes"][NODE["Head"]]["rotation"] = [0, 0.6, 0, 0.8]
    (frame,) = sent(f"vmc?avatar={puppet.save(tmp_path / 'a.vrm')}", showing())
    assert frame.parts["Head"][3:] == pytest.approx([0, -0.6, 0, 0.8])


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("vmc", "big grr"),
        ("ifacialmocap", "big_grr"),
        ("vmc?trigger=Big%20Grr:Angry", "Angry"),
        ("vmc?names=vrm0&trigger=big grr:Angry", "Angry"),
        ("livelink?trigger=big grr:tongueOut", "TongueOut"),
        ("ifacialmocap?trigger=big grr:cheekPuff", "cheekPuff"),
    ],
)
def test_a_taught_expression_triggers_a_named_one(address, name):
    frames = sent(address, showing(**{"big grr": 0.75}), FaceState(0.1, channels={"big grr": 0}))
    assert [frame.values[name] for frame in frames] == [0.75, 0]


def test_ifacialmocap_starts_with_the_status_so_that_no_shape_is_dropped():
    with Receiver("ifacialmocap") as receiver, open_sender(receiver.url) as sender:
        sender.write(showing())
        sender.write(FaceState(0.1, found=False))
        packets = [data.decode().partition("=")[0].split("|")[:-1] for data in receiver.datagrams()]
    assert [(fields[0], len(fields[1:])) for fields in packets] == [
        ("trackingStatus-1", 52),
        ("trackingStatus-0", 52),
    ]


def test_ifacialmocap_spells_any_taught_name_in_ascii():
    (frame,) = sent("ifacialmocap", showing(**{"Böse Blick": 0.25, "笑顔": 0.5, "怒り": 0.75}))
    assert [frame.values[name] for name in ("Bose_Blick", "u7b11u9854", "u6012u308a")] == [0.25, 0.5, 0.75]


def test_livelink_says_once_that_it_drops_taught_expressions(caplog):
    sent("livelink", showing())
    sent("livelink?trigger=grr:cheekPuff", showing(grr=1))
    assert not caplog.text
    sent("livelink", showing(grr=1), showing(grr=1))
    assert caplog.text.count("?trigger=grr:tongueOut") == 1


def test_triggers_that_cannot_work_say_so(caplog):
    sent("vmc?trigger=grrr:Angry", showing(grr=1), showing(grr=1))
    assert caplog.text.count("no expression called 'grrr' was taught. Did you mean grr?") == 1
    with pytest.raises(MienError, match="carries only the 52 channels"):
        sent("livelink?trigger=grr:Angry")


def test_a_lost_face_holds_then_rests():
    frames = sent("vmc", showing(jawOpen=1), FaceState(0.1, found=False), FaceState(3, found=False))
    assert [(frame.values["JawOpen"], frame.parts["OK"][3]) for frame in frames] == [(1, 1), (1, 0), (0, 0)]


def test_time_never_runs_back():
    frames = sent("vmc", *(FaceState(time) for time in (5, 6, 0, 1)))
    assert [frame.parts["T"] for frame in frames] == [[0], [1], [1], [2]]


def test_a_still_face_never_repeats_an_ifacialmocap_frame():
    frames = sent("ifacialmocap", *[showing()] * 3)
    assert all(first != second for first, second in itertools.pairwise(frames))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_wild_values_stay_in_range(protocol):
    state = FaceState(0, channels={"jawOpen": 7, "cheekPuff": math.nan, "tongueOut": -1}, pose=Pose(math.inf))
    (frame,) = sent(protocol, state)
    assert sorted(set(frame.values.values())) == [0, 1]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_receiver_may_stop_and_start_again(protocol, caplog):
    with Receiver(protocol) as first:
        sender = open_sender(first.url)
    with sender:
        for _ in range(5):
            sender.write(showing())
        with Receiver(protocol, first.port) as second:
            sender.write(showing())
            assert len(second.frames()) == 1
    assert not caplog.text


def test_a_network_fault_is_told_once(caplog):
    with Receiver("vmc") as receiver, open_sender(receiver.url) as sender:
        for _ in range(3):
            sender.write(showing(**{"x" * 70_000: 1}))  # too long for a datagram
        assert sender.status.state == "failed"
    assert caplog.text.count("still trying") == 1


@pytest.mark.parametrize("protocol", [*PROTOCOLS, "vrchat"])
def test_the_status_says_when_nothing_listens(protocol, caplog):
    def state_after(start, end):
        for number in range(2 * start, 2 * end):
            sender.write(FaceState(number / 2))
        return sender.status.state

    with Receiver(protocol) as first:
        sender = open_sender(first.url)
        assert state_after(0, 1) == "sending"
        assert "never replies" in sender.status.reason
    with sender:
        assert (state_after(1, 2), caplog.text) == ("waiting", "")
        assert state_after(2, 9) == "waiting"
        assert caplog.text.count(f"Nothing is listening on port {first.port}") == 1
        with Receiver(protocol, first.port):
            assert state_after(9, 12) == "sending"
    assert caplog.text.count("Sending now") == 1


def test_live_sends_a_session_everywhere_at_once_without_opengl(tmp_path):
    take = tmp_path / "take.mien"
    save(take, Session.from_states(FaceState(n / 30, channels={"eyeBlinkRight": 1}) for n in range(9)))
    script = "import sys; sys.modules.update(OpenGL=None, glfw=None); import mien.cli; mien.cli.main()"
    with ExitStack() as stack:
        receivers = [stack.enter_context(Receiver(protocol)) for protocol in PROTOCOLS]
        flags = [f"--send={receiver.url}" for receiver in receivers]
        result = subprocess.run(
            [sys.executable, "-c", script, "live", take, "--no-window", *flags],
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0, result.stderr
        for receiver in receivers:
            assert receiver.frames()[-1].values[BLINKS[receiver.protocol][0]] == 1
