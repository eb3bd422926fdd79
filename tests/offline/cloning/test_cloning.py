import av
import numpy as np
import pytest

from mien.offline.cloning import clone, find_portrait, read_portrait
from mien.sessions import StateStream, load
from tests.render.portrait.sitter import head_portrait


@pytest.mark.parametrize("photo", ["001", "042"])
def test_tracking_a_clone_gives_back_the_sources_mouth(shared, tmp_path, photo, posed):
    stream = StateStream(lambda: posed, 10)
    clone(stream, shared / f"photos/neutral/{photo}.jpg", tmp_path / "clone.mp4", size=(480, 480))
    cloned = load(tmp_path / "clone.mp4")
    source = np.array([state.landmarks for state in posed])
    for first, second in ((62, 66), (48, 54), (27, 8)):  # the lips' gap, the mouth's width, the face's length
        wanted, shown = (np.hypot(*(it[:, first] - it[:, second]).T) for it in (source, cloned.landmarks))
        assert np.corrcoef(wanted, shown)[0, 1] >= 0.95


@pytest.fixture(scope="module")
def posed(shared):
    take = load(shared / "clips/posed.mp4")
    return list(StateStream(lambda: take).resampled(10))


def _write_talkie(path, picture, beep_at):
    """One second, whose sound starts late and beeps once."""
    with av.open(str(path), "w") as output:
        video, audio = output.add_stream("mpeg4", 10), output.add_stream("pcm_s16le", 8000, layout="mono")
        video.codec_context.height, video.codec_context.width = picture.shape[:2]
        for _ in range(10):
            output.mux(video.encode(av.VideoFrame.from_ndarray(picture, "bgr24")))
        times = np.arange(1600, 8000) / 8000
        samples = (9000 * np.sin(2500 * times) * (times > beep_at)).astype(np.int16)
        frame = av.AudioFrame.from_ndarray(samples[None], "s16", "mono")
        frame.sample_rate, frame.pts = 8000, 1600
        output.mux([*audio.encode(frame), *audio.encode(None), *video.encode(None)])


@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
def test_sound_stays_in_step(tmp_path, suffix):
    _write_talkie(source := tmp_path / "talk.mkv", head_portrait().image, beep_at=0.6)
    output = tmp_path / f"out{suffix}"
    assert clone(source, head_portrait(), output, size=(64, 64), sound=source) == 10
    with av.open(str(output)) as movie:
        onsets = [
            frame.time + loud[0] / frame.sample_rate
            for frame in movie.decode(audio=0)
            if len(loud := np.flatnonzero(np.abs(frame.to_ndarray()[0]) > 0.1))
        ]
    assert onsets[0] == pytest.approx(0.6, abs=0.03)
    assert sorted(path.name for path in tmp_path.iterdir()) == [output.name, "talk.mkv"]


def test_a_wide_photo_is_cut_to_the_head():
    wide = np.pad(head_portrait().image, ((0, 0), (500, 100), (0, 0)), "edge")
    portrait = find_portrait(wide)
    assert portrait.size[0] < 700
    assert find_portrait(portrait.image, crop=False).nodes == pytest.approx(portrait.nodes, abs=3)


def test_either_of_two_faces_can_be_chosen(shared):
    left, right = (
        read_portrait(shared / f"photos/neutral/{n}.jpg").image[:, 130:550] for n in ("001", "042")
    )
    both = np.hstack([left, right])
    assert {find_portrait(both, crop=False, face=n).nodes[0, 0] > 420 for n in (0, 1)} == {True, False}
