"""A take is recorded with its sound and its expressions, played back, trimmed and exported, in the window."""

from mien import load, open_frames
from tests.app.footage import pictures
from tests.app.live.user import LIGHTLY, remember, remembered
from tests.gltf.puppet import vrm1
from tests.sounds import audio_server, onsets, play, syllables


def test_from_the_microphone_to_an_export(user, tmp_path, tmp_path_factory, monkeypatch):
    remember(calibration_offered=True, avatar=str(vrm1().save(tmp_path / "me.vrm")), record_avatar=True)
    user.plug_in("Desk", pictures()["rest"])
    with audio_server(tmp_path_factory.mktemp("a") / "p", monkeypatch), user.starts("live", *LIGHTLY):
        user.reads("Getting 240")
        assert not user.can_read("Microphone on")
        user.clicks("Voice", "Microphone", "Monitor of Studio")
        user.reads("Microphone on")
        user.presses("r", "F1")
        play(syllables(3))
        user.presses("F1", "r")
        user.clicks("Play back")
        user.reads("Playing back")
        user.clicks("End", across=0.6)
        for kind in ("VRM Animation", "Video"):
            user.clicks(kind)
            user.reads("Exported mien")
            user.until(lambda: not user.can_read("Exporting"))
        user.presses("Escape")
        user.until(lambda: not user.can_read("Playing back"))
        user.quits()
    (session,) = tmp_path.glob("*.mien")
    take, (video,), (film,) = load(session), tmp_path.glob("*-export*.mp4"), tmp_path.glob("*-avatar.mp4")
    assert take.channel("happy")[len(take) // 2] == 1
    with open_frames(video) as exported:
        assert 0.5 < exported.frame_count / exported.fps / take.times[-1] < 0.7
    assert onsets(video) and onsets(film) and len(list(tmp_path.glob("*-export.vrma"))) == 1
    assert (remembered()["listen"], remembered()["microphone"]) == (True, "Monitor of Studio")
