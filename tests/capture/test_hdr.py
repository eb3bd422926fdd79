import numpy as np
import pytest

from mien import load, open_frames
from mien.capture.hdr import HLG, PQ, tone_mapped


# BT.2408's signal levels for black, an 18 % grey card and diffuse white.
@pytest.mark.parametrize(("transfer", "levels"), [(PQ, (0, 0.38, 0.58)), (HLG, (0, 0.38, 0.75))])
def test_reference_levels_come_out_as_in_ordinary_video(transfer, levels):
    signal = np.rint(65535 * np.array([*levels, 1.0])).astype(np.uint16)[None, :, None].repeat(3, axis=2)
    assert tone_mapped(signal, transfer, 9)[0, :, 1].tolist() == pytest.approx([0, 109, 249, 255], abs=3)


def hdr_and_ordinary(shared):
    return shared / "hard/hdr-pq.mov", shared / "hard/hdr-as-sdr.mp4"


def test_an_hdr_video_looks_like_its_ordinary_copy(shared):
    paths = hdr_and_ordinary(shared)
    hdr, plain = (next(iter(open_frames(path))).image[150:350, 170:310].astype(int) for path in paths)
    assert np.abs(hdr - plain).mean() < 6


def test_an_hdr_video_reads_like_its_ordinary_copy(shared):
    hdr, plain = (load(path).channel("mouthUpperUpLeft")[25:50].mean() for path in hdr_and_ordinary(shared))
    assert hdr == pytest.approx(plain, abs=0.1)
