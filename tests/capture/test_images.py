import numpy as np
import pytest
from PIL import Image

from mien import MienError
from mien.capture.images import read_image
from mien.capture.video import open_frames


def test_a_folder_plays_in_number_order_without_its_clutter(tmp_path):
    for name, grey in [("10.PNG", 30), ("2.png", 20), ("1.bmp", 10)]:
        Image.new("L", (8, 6), grey).save(tmp_path / name)
    for name in ("._1.png", ".DS_Store", "Thumbs.db", "notes.txt"):
        (tmp_path / name).write_bytes(b"clutter")
    frames = open_frames(tmp_path, fps=10)
    assert (frames.frame_count, frames.size) == (3, (8, 6))
    assert [(frame.time, frame.image[0, 0, 0]) for frame in frames] == [(0, 10), (0.1, 20), (0.2, 30)]


def test_a_broken_picture_keeps_its_place(tmp_path, caplog):
    (tmp_path / "1.png").write_bytes(b"broken")
    Image.new("L", (8, 6), 99).save(tmp_path / "2.png")
    assert [frame.image.max() for frame in open_frames(tmp_path)] == [0, 99]
    assert "1.png" in caplog.text


def test_exif_turns_a_photo_upright(tmp_path):
    stored = Image.new("RGB", (32, 16))
    stored.paste((255, 0, 0), (0, 0, 16, 16))
    exif = Image.Exif()
    exif[0x0112] = 6  # the stored left side is the top
    stored.save(tmp_path / "phone.jpg", exif=exif)
    image = read_image(tmp_path / "phone.jpg")
    assert image.shape == (32, 16, 3)
    assert image[4, 8].tolist() == pytest.approx([0, 0, 255], abs=8)


@pytest.mark.parametrize(
    ("picture", "expected"),
    [
        (Image.fromarray(np.array([[1000, 4000]], np.uint16)), [64, 64, 64]),
        (Image.new("RGBA", (2, 1), (0, 0, 0, 0)), [255, 255, 255]),
        (Image.new("CMYK", (2, 1), (255, 0, 0, 0)), [255, 255, 0]),
    ],
)
def test_other_pixel_formats_become_bgr(tmp_path, picture, expected):
    picture.save(tmp_path / "picture.tif")
    assert read_image(tmp_path / "picture.tif")[0, 0].tolist() == expected


def test_a_huge_declared_size_is_refused_before_decoding(tmp_path):
    (tmp_path / "huge.pgm").write_bytes(b"P5 12000 12000 255\n\0")
    with pytest.raises(MienError, match=r"huge\.pgm: is too large"):
        read_image(tmp_path / "huge.pgm")


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(MienError, match="no pictures"):
        open_frames(tmp_path)


@pytest.mark.parametrize("suffix", [".webp", ".png", ".avif", ".tif"])
def test_an_animation_or_a_stack_gives_every_frame(tmp_path, caplog, suffix):
    first, *rest = (Image.new("RGB", (32, 16), (grey,) * 3) for grey in (40, 120, 200))
    first.save(path := tmp_path / f"a{suffix}", save_all=True, append_images=rest, duration=[40, 80, 40])
    frames = open_frames(path, fps=10)
    assert (frames.frame_count, frames.size, frames.fps) == (3, (32, 16), 10 if suffix == ".tif" else 25)
    assert [frame.time for frame in frames] == pytest.approx(
        [0, 0.1, 0.2] if suffix == ".tif" else [0, 0.04, 0.12]
    )
    assert [frame.image.mean() for frame in frames] == pytest.approx([40, 120, 200], abs=3)
    assert not caplog.text
    assert read_image(path).mean() == pytest.approx(40, abs=3)
    assert "only one of its 3 pictures" in caplog.text


def test_a_phones_photos_are_read_and_a_broken_one_named(shared, tmp_path):
    folder = shared / "odd-files" / "phone" / "mixed"
    jpeg, heic, _ = (frame.image.astype(int) for frame in open_frames(folder))
    assert np.abs(jpeg - heic).mean() < 5
    (tmp_path / "cut.heic").write_bytes((folder / "IMG_2.HEIC").read_bytes()[:3000])
    with pytest.raises(MienError, match=r"cut\.heic: "):
        read_image(tmp_path / "cut.heic")


def test_what_is_no_picture_in_a_folder_is_named(tmp_path, caplog):
    Image.new("L", (8, 6)).save(tmp_path / "1.png")
    for name in ("2.CR2", ".DS_Store"):
        (tmp_path / name).touch()
    assert len(list(open_frames(tmp_path))) == 1
    assert caplog.messages[0].endswith("not pictures: 2.CR2")
