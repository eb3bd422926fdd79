import socket

import pytest
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from mien import CHANNELS, FaceState, Gaze, MienError
from mien.outputs import open_sender
from tests.capture.doubles import eventually
from tests.outputs.receivers import Receiver

# The channel behind each of VRChat's 102 keys, in its order. `*` is a pair: right, then left.
KEYS = """
eyeLookOutRight eyeLookInRight eyeLookUpRight eyeLookDownRight eyeLookOutLeft eyeLookInLeft eyeLookUpLeft
eyeLookDownLeft eyeBlink* - - - - eyeSquint* eyeWide* browDown* browDown* browInnerUp browInnerUp browOuterUp*
- - - - cheekSquint* cheekPuff cheekPuff - - jawOpen jawRight jawLeft jawForward - - - mouthClose
mouthRollUpper mouthRollUpper mouthRollLower mouthRollLower - - mouthFunnel mouthFunnel mouthFunnel
mouthFunnel
mouthPucker mouthPucker mouthPucker mouthPucker mouthUpperUp* mouthUpperUp* noseSneer* mouthLowerDown*
mouthRight mouthLeft mouthRight mouthLeft mouthSmile* mouthSmile* mouthFrown* mouthStretch* mouthDimple*
mouthShrugUpper mouthShrugLower mouthPress* - - tongueOut - - - - - - - - - - - - - - -
"""


def sent(options="", **channels):
    with Receiver("vrchat") as receiver, open_sender(f"{receiver.url}?{options}") as sender:
        sender.write(FaceState(0, channels=channels))
        return {message.address: message.params for message in map(OscMessage, receiver.datagrams())}


def keys(options="", **channels):
    (blob,) = sent(options, **channels)["/tracking/face/v1"]
    assert len(blob) == 102
    return {index: value for index, value in enumerate(blob) if value}


def test_each_channel_drives_its_own_keys():
    order = [
        name
        for word in KEYS.split()
        for name in ([f"{word[:-1]}Right", f"{word[:-1]}Left"] if "*" in word else [word])
    ]
    assert len(order) == 102
    for channel in CHANNELS:
        assert keys(**{channel: 1}) == {index: 255 for index, name in enumerate(order) if name == channel}
    assert keys("mirror=on", eyeBlinkRight=0.2) == {9: 51}
    assert keys(mouthRollUpper=1, mouthUpperUpRight=1) == {45: 255, 58: 255, 60: 255}


def test_the_eyes():
    messages = sent(**Gaze(17, 15.5).channels("Left"), **Gaze(-8.5, -31).channels("Right"))
    assert messages["/tracking/eye/LeftRightPitchYaw"] == [-15.5, -17, 31, 8.5]
    assert sent(eyeBlinkLeft=1, eyeBlinkRight=0.75)["/tracking/eye/EyesClosedAmount"] == [0.75]
    assert sent(eyeBlinkLeft=1)["/tracking/eye/EyesClosedAmount"] == [0]


def test_it_says_why_an_older_avatars_mouth_stays_still(caplog):
    with socket.socket(type=socket.SOCK_DGRAM) as holder, Receiver("vrchat") as receiver:
        holder.bind(("127.0.0.1", 0))
        port = holder.getsockname()[1]
        with open_sender(f"{receiver.url}?replies={port}") as sender:
            sender.write(FaceState(0))
            assert "another program holds" in caplog.text and "VRCFaceTracking" in sender.status.reason
        holder.close()
        with (
            open_sender(f"{receiver.url}?replies={port}") as sender,
            socket.socket(type=socket.SOCK_DGRAM) as vrchat,
        ):
            for answer, words in ((False, "avatar lacks"), (True, "avatar has")):
                message = OscMessageBuilder("/avatar/avatarfullfacetracking")
                message.add_arg(answer)
                vrchat.sendto(message.build().dgram, ("127.0.0.1", port))
                eventually(lambda words=words: sender.write(FaceState(0)) or words in sender.status.reason)


def test_a_taught_expression_needs_a_channel(caplog):
    assert keys("trigger=grr:tongueOut", grr=1) == {86: 255}
    assert keys(grr=1) == {}
    assert caplog.text.count("VRChat carries no expressions by name") == 1
    with pytest.raises(MienError, match="VRChat carries only the 52 channels"):
        sent("trigger=grr:Angry")
