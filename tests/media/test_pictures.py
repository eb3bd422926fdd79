import av
import numpy as np
import pytest
from PIL import Image

from mien import MienError
from mien.capture.video import VideoFile
from mien.media.pictures import MOVIE_SUFFIXES, PictureSink

ORANGE = np.full((33, 47, 3), (20, 120, 230), np.uint8)


def half_clear():
    image = np.dstack([ORANGE, np.full(ORANGE.shape[:2], 255, np.uint8)])
    image[:, :20] = 0
    return image


@pytest.mark.parametrize("suffix", MOVIE_SUFFIXES)
def test_a_movie_keeps_its_frames_colours_and_times(tmp_path, suffix):
    with PictureSink(tmp_path / f"out{suffix}", 25) as sink:
        for _ in range(5):
            sink.write(ORANGE)
    frames = list(VideoFile(sink.path))
    assert [frame.time for frame in frames] == pytest.approx(np.arange(5) / 25)
    assert np.abs(frames[-1].image[:33, :47].astype(int) - ORANGE).max() <= 5


def test_a_fast_gif_keeps_its_length_without_delays_that_browsers_stretch(tmp_path):
    with PictureSink(tmp_path / "out.gif", 100) as sink:
        for number in range(21):
            sink.write(ORANGE + np.uint8(number))
    assert [frame.time for frame in VideoFile(sink.path)] == pytest.approx(np.arange(11) / 50)


@pytest.mark.parametrize("suffix", [".png", ".gif", ".mov", ".webm"])
def test_transparency_survives(tmp_path, suffix):
    with PictureSink(tmp_path / f"out{suffix}", 25) as sink:
        sink.write(half_clear()[:, ::-1])
        sink.write(half_clear())
    if suffix in (".png", ".gif"):
        with Image.open(sink.path) as picture:
            picture.seek(picture.n_frames - 1)
            alpha = np.asarray(picture.convert("RGBA"))[..., 3]
    else:
        with av.open(str(sink.path)) as container:
            own = container.streams.video[0].codec_context
            decoder = av.CodecContext.create("libvpx-vp9", "r") if suffix == ".webm" else own
            frames = [frame for packet in container.demux() for frame in decoder.decode(packet)]
            alpha = frames[-1].to_ndarray(format="rgba")[..., 3]
    assert alpha[10, 5] < 8
    assert alpha[10, 40] > 247


def test_a_pattern_numbers_the_pictures(tmp_path):
    with PictureSink(tmp_path / "frames" / "%03d.png", 25) as sink:
        sink.write(ORANGE)
        sink.write(ORANGE)
    assert sorted(path.name for path in (tmp_path / "frames").iterdir()) == ["000.png", "001.png"]


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "out.mp4").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), PictureSink(tmp_path / "out.mp4", 25) as sink:
        sink.write(ORANGE)
        raise KeyboardInterrupt
    with pytest.raises(MienError, match="no pictures"), PictureSink(tmp_path / "out.mp4", 25):
        pass
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_prores_takes_the_fixed_quantiser(tmp_path):
    """Left to itself the encoder errs by 0.06 grey levels here, for a third more bytes."""
    grey = np.random.default_rng(0).integers(0, 256, (256, 256, 1), np.uint8).repeat(3, axis=2)
    with PictureSink(tmp_path / "out.mov", 25) as sink:
        sink.write(np.dstack([grey, np.full((256, 256), 255, np.uint8)]))
    assert 0.4 < np.std(next(iter(VideoFile(sink.path))).image.astype(int) - grey) < 1.2
