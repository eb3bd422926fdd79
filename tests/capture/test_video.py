import select
import socket
from fractions import Fraction

import numpy as np
import pytest

from mien import MienError
from mien.capture.video import VideoFile, open_frames
from tests.sessions.takes import greys, write_video


def marked():
    """Dark, with a red top-left corner."""
    image = np.zeros((48, 64, 3), np.uint8)
    image[:16, :16, 2] = 255
    return image


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("quarter_turns", range(4))
def test_a_phones_rotation_is_applied(tmp_path, quarter_turns, flipped):
    def set_up(stream):
        stream.set_display_rotation(90 * quarter_turns, hflip=flipped)  # anticlockwise, then flipped

    video = VideoFile(write_video(tmp_path / "phone.mp4", [marked()] * 2, set_up=set_up))
    expected = np.rot90(marked(), quarter_turns)[:, :: -1 if flipped else 1]
    assert video.size == expected.shape[1::-1]
    assert all(np.abs(frame.image.astype(int) - expected).mean() < 4 for frame in video)


def test_times_are_the_containers_and_start_at_zero(tmp_path):
    times = [500, 533, 600, 610, 900, 2000]
    frames = list(VideoFile(write_video(tmp_path / "uneven.mkv", greys(6), times=times)))
    assert [frame.index for frame in frames] == list(range(6))
    assert [frame.time for frame in frames] == pytest.approx([(time - 500) / 1000 for time in times])


@pytest.mark.parametrize(
    ("name", "codec", "pixels", "size"),
    [
        ("grey.mkv", "ffv1", "gray", (64, 48)),
        ("deep.mkv", "ffv1", "yuv420p10le", (64, 48)),
        ("odd.mkv", "ffv1", "yuv420p", (65, 47)),
        ("4k.mov", "mjpeg", "yuvj420p", (3840, 2160)),
        ("b-frames.avi", "libx264", "yuv420p", (64, 48)),
        ("raw.h264", "libx264", "yuv420p", (64, 48)),
        ("\u9854 \u00e9: 100%d.MP4", "libx264", "yuv420p", (64, 48)),
    ],
)
def test_each_frame_comes_once_in_order_as_bgr(tmp_path, caplog, name, codec, pixels, size):
    images = greys(2 if size[0] > 100 else 9, size)
    path = write_video(tmp_path / f"video.{name.split('.')[-1].lower()}", images, codec=codec, pixels=pixels)
    frames = list(VideoFile(path.rename(tmp_path / name.replace(":", ""))))
    assert [frame.image.shape for frame in frames] == [image.shape for image in images]
    assert [frame.image[5, 5, 0] for frame in frames] == pytest.approx(
        [float(i[5, 5, 0]) for i in images], abs=7
    )
    assert [frame.time for frame in frames] == pytest.approx(np.arange(len(images)) / 25)
    assert not caplog.records


def test_wide_pixels_are_made_square(tmp_path):
    def set_up(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(3, 2)

    assert VideoFile(write_video(tmp_path / "dv.mp4", greys(2), set_up=set_up)).size == (96, 48)


def test_joined_clips_keep_time_running_forward(tmp_path):
    clip = write_video(tmp_path / "clip.ts", greys(5), codec="mpeg2video").read_bytes()
    (tmp_path / "joined.ts").write_bytes(clip * 2)
    assert [frame.time for frame in VideoFile(tmp_path / "joined.ts")] == pytest.approx(np.arange(10) / 25)


@pytest.mark.parametrize("name", ["cut.mp4", "cut.mkv", "cut.avi"])
def test_a_cut_off_file_is_read_as_far_as_it_goes(tmp_path, caplog, name):
    noise = list(np.random.default_rng(0).integers(0, 255, (50, 48, 64, 3), np.uint8))
    path = write_video(tmp_path / name, noise, options={"movflags": "faststart"} if "mp4" in name else {})
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    assert 15 < len(list(VideoFile(path))) < 40
    assert name in caplog.text
    assert "cut off" in caplog.text


@pytest.mark.parametrize("name", ["speech-1.mpg", "turning.gif"])
def test_a_cut_is_noticed_where_no_length_is_declared(shared, tmp_path, caplog, name):
    whole = shared / "clips" / name
    count = sum(1 for _ in VideoFile(whole))
    assert not caplog.text
    (tmp_path / name).write_bytes(whole.read_bytes()[: whole.stat().st_size // 2])
    assert count / 3 < sum(1 for _ in VideoFile(tmp_path / name)) < count
    assert "cut off" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"hello\n" * 99, "not a video"), (b"\0\0\0\x18ftypmp42" * 9, "lost the index")],
)
def test_what_is_no_video_is_refused_by_name(tmp_path, content, cause):
    (tmp_path / "bad.mp4").write_bytes(content)
    with pytest.raises(MienError, match=rf"bad\.mp4: .*{cause}"):
        open_frames(tmp_path / "bad.mp4")


@pytest.mark.parametrize("name", ["list.m3u8", "list.mp4"])
def test_a_playlist_opens_neither_the_network_nor_other_files(tmp_path, name):
    write_video(tmp_path / "other.ts", greys(3), codec="mpeg2video")
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.ts"
        hls = "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{}\n#EXT-X-ENDLIST\n"
        for text in (hls.format(url), hls.format("other.ts"), "ffconcat version 1.0\nfile other.ts\n"):
            (tmp_path / name).write_text(text)
            with pytest.raises(MienError, match="not a video"):
                VideoFile(tmp_path / name)
        with pytest.raises(MienError, match="no such file"):
            VideoFile(url)
        assert not select.select([server], [], [], 0)[0]


def test_a_real_variable_rate_clip(shared, caplog):
    times = np.array([frame.time for frame in VideoFile(shared / "clips" / "no-face.mp4")])
    assert len(times) == 95  # its edit list hides three of the 98 that it declares
    assert np.diff(times).min() > 0
    assert not caplog.records


@pytest.mark.parametrize("name", ["clip.mp4", "clip.mkv", "clip.avi"])
def test_tags_that_are_not_utf_8_do_no_harm(tmp_path, name):
    def tag(stream):
        stream.container.metadata["comment"] = stream.metadata["title"] = "Caf# take"

    path = write_video(tmp_path / name, greys(5), set_up=tag)
    path.write_bytes(path.read_bytes().replace(b"Caf#", "Café".encode("latin-1")))
    with VideoFile(path) as video:
        assert len(list(video)) == 5
        assert video.comment.startswith("Caf") and video.comment.endswith(" take")
