from dataclasses import replace

import numpy as np
import pytest

from mien import FaceState, MienError, Pose
from mien.face.mpeg4 import FapMeter, FapSequence, fap_named
from mien.face.wireframe import wireframe
from mien.sessions import Session, load, save
from mien.sessions.formats.fap import read_fap, write_fap


def flags(*numbers, count=68):
    return " ".join("1" if number in numbers else "0" for number in range(1, count + 1))


def read(tmp_path, *lines):
    (tmp_path / "a.fap").write_text("\n".join(lines))
    return read_fap(tmp_path / "a.fap")


@pytest.mark.parametrize(
    ("name", "frames", "fps", "flagged"),
    [
        ("greta_1-Welcome_1", 1, 25, 0),
        ("vreng_S100_joy_commented", 16, 10, 18),
        ("vreng_anger", 23, 10, 18),
        ("vreng_eyes", 52, 2, 8),
        ("xface_joy", 108, 25, 42),
    ],
)
def test_real_files_load_and_come_back_exactly(shared, tmp_path, name, frames, fps, flagged):
    sequence = read_fap(shared / "fap" / f"{name}.fap")
    assert (len(sequence), sequence.fps, sequence.mask.sum()) == (frames, fps, flagged)
    write_fap(tmp_path / "again.fap", sequence)
    assert np.array_equal(read_fap(tmp_path / "again.fap").values, sequence.values)
    assert len(load(shared / "fap" / f"{name}.fap")) == frames


def test_the_portable_dialect_is_written(tmp_path):
    values = np.zeros((2, 68))
    values[:, [0, 2, 67]] = [[5, 0.4, -7], [5, 99.6, 0]]
    write_fap(tmp_path / "a.fap", FapSequence(values, 25, name="my \u00e9 take"))
    mask = flags(3, 68)
    assert (
        tmp_path / "a.fap"
    ).read_bytes() == f"2.1 my_take 25 2\n{mask}\n0 0 -7\n{mask}\n1 100 0\n".encode()


def test_unset_faps_hold_and_skipped_frames_are_interpolated(tmp_path):
    sequence = read(tmp_path, "2.1 two words 25 2", flags(3, 4), "1 10 8", flags(3, count=69), "3 30.5")
    assert sequence.values[:, 2:4].tolist() == [[10, 8], [20.25, 8], [30.5, 8]]


def test_visemes_and_expressions_play(tmp_path):
    read(
        tmp_path,
        "2.1 a 25 2",
        flags(1, 2, 31),
        "0 10 0 63 0 0 0 0 0 0 0 0",
        flags(1, 2),
        "1 0 0 63 0 1 63 0 0 0 0",
    )
    vowel, joy = load(tmp_path / "a.fap")
    assert vowel.channels["jawOpen"] > 0.4 > vowel.channels["mouthSmileLeft"]
    assert joy.channels["mouthSmileLeft"] > 0.8 > 0.2 > joy.channels["jawOpen"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["hello"], "line 1: a FAP file starts"),
        (["2.1 a 0 1"], "line 1: the frame rate"),
        (["2.1 a 25 99999999999"], "line 1: the frame count"),
        (["2.1 a 25 2", flags(3), "0 1"], "line 1: declares 2 frames but holds 1"),
        (["2.1 a 25 1", flags(3), "0 1", flags(3), "1 1"], "line 4: .*more follow"),
        (["# note", "2.1 a 25 1", flags(3, count=67), "0 1"], "line 3: .*68 flags, not 67"),
        (["2.1 a 25 1", flags(3), "0 1 2"], "line 3: the flags call for 1 values"),
        (["2.1 a 25 1", flags(3), "0 inf"], "line 3: .*finite"),
        (["2.1 a 25 1", flags(3), "0 1e300"], "line 3: .*outside"),
        (["2.1 a 25 1", flags(3)], "line 2: the file ends"),
        (["2.1 a 25 1", flags(1), "0 99 0 63 0"], "line 3: FAP 1 or 2"),
        (["2.1 a 25 2", flags(3), "0 1", flags(3), "9000000 1"], "line 5: frame 9e.* cannot follow"),
    ],
)
def test_malformed_files_are_refused_with_the_line(tmp_path, lines, message):
    with pytest.raises(MienError, match=message):
        read(tmp_path, *lines)


def filmed(shape, pose, time, channels):
    """The state that a far camera would give for a face of this shape."""
    return FaceState(
        time, True, 1, channels, pose, (shape @ pose.rotation().T)[:, :2] * (17, -17) + (300, 200)
    )


def test_faps_are_measured_in_the_persons_own_units_whatever_the_head_does(tmp_path):
    face = wireframe()
    neutral = face.rest.copy()
    neutral[48:68] *= (1.3, 1, 1.05)  # a wide mouth that stands out
    meter = FapMeter(neutral[:, :2], face.feature_points)
    stretch = fap_named("stretch_l_cornerlip_o").index
    wanted = np.zeros((40, 68))
    wanted[30:, stretch] = 200
    moves = np.pad(meter.displacements(wanted), ((0, 0), (0, 0), (0, 1)))
    poses = [Pose(30 * np.sin(n), 15 * np.cos(2 * n), 10 * np.sin(3 * n)) for n in range(40)]
    states = [
        filmed(neutral + moves[n], poses[n], n / 25, {"mouthStretchLeft": 0.1 * (n >= 30)}) for n in range(40)
    ]
    states[5] = replace(states[5], found=False, landmarks=[])
    save(tmp_path / "a.fap", Session.from_states(states))
    sequence = read_fap(tmp_path / "a.fap")
    assert sequence.fps == 25
    assert sequence.values[:, stretch] == pytest.approx(wanted[:, stretch], abs=12)
    assert np.abs(sequence.values - wanted)[:, meter.mask].max() < 30
    assert sequence.values[20, fap_named("head_yaw").index] == pytest.approx(
        np.radians(poses[20].yaw) * 1e5, abs=1
    )


def test_a_fap_file_is_converted_to_the_portable_dialect_without_loss(cli, shared, tmp_path):
    original = read_fap(shared / "fap" / "xface_joy.fap")
    cli("export", shared / "fap" / "xface_joy.fap", "-o", tmp_path / "same.fap")
    assert np.array_equal(read_fap(tmp_path / "same.fap").values, original.values)
    cli("export", shared / "fap" / "xface_joy.fap", "-o", tmp_path / "fast.fap", "--fps", 50)
    assert np.array_equal(read_fap(tmp_path / "fast.fap").values[::2], original.values)
    cli("export", shared / "fap" / "xface_joy.fap", "-o", tmp_path / "mirror.fap", "--mirror")
    roll = fap_named("head_roll").index
    assert read_fap(tmp_path / "mirror.fap").values[:, roll] == pytest.approx(-original.values[:, roll])


def test_an_expression_preset_is_spelt_out_for_other_players(cli, tmp_path):
    read(tmp_path, "2.1 a 25 1", flags(2), "0 1 63 0 0 0 0")
    cli("export", tmp_path / "a.fap", "-o", tmp_path / "b.fap")
    assert read_fap(tmp_path / "b.fap").presets is None
    assert load(tmp_path / "b.fap").channel("mouthSmileLeft")[0] > 0.6
