"""What the flags of track, export, render and clone do."""

import av
import numpy as np
import pytest

from mien import FaceState, Pose
from mien.capture import open_frames, read_image
from mien.media.pictures import write_image
from mien.offline.bulk import batch
from mien.sessions import Session, load, save
from tests.app.footage import pictures, session
from tests.cli.props import (
    SHAPE_MAP,
    assert_coloured,
    couple,
    film_couple,
    gap,
    odd_profile,
    open_eyes,
    tinted,
)
from tests.conftest import uses_dask
from tests.gltf.puppet import NAMELESS, Puppet
from tests.offline.cloning.test_cloning import _write_talkie
from tests.sessions.takes import greys, performance, write_video


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    film_couple(folder / "couple.mp4")
    odd_profile(folder)
    session(folder / "takes.mien", open=8, smile=8)
    session(folder / "wink.mien", wink=1)
    save(folder / "turned.mien", Session.from_states([FaceState(0, pose=Pose(yaw=20))]))
    flicker = [
        FaceState(number / 30, channels={"jawOpen": 0.5 + 0.3 * (-1) ** number}) for number in range(30)
    ]
    save(folder / "flicker.mien", Session.from_states(flicker))
    save(folder / "busy.mien", Session.from_states(performance(3)))
    for name in ("rest", "smile"):
        write_image(folder / f"{name}.png", pictures()[name])
    write_image(folder / "couple.png", couple())
    write_image(folder / "wide.png", np.pad(pictures()["rest"], ((0, 0), (200, 200), (0, 0)), "edge"))
    Puppet(NAMELESS).save(folder / "nameless.glb")
    return folder


@pytest.mark.parametrize(
    ("source", "flags", "channel"),
    [
        ("couple.mp4", ("--face", 1), "mouthSmileLeft"),
        ("couple.mp4", ("--profile", "odd.profile"), "browInnerUp"),
        ("takes.mien", ("--take", "smile"), "mouthSmileLeft"),
        ("flicker.mien", ("--smooth",), "jawOpen"),
    ],
)
def test_export_render_and_clone_choose_the_same_performance(made, source, flags, channel):
    plain, chosen = (made("export", source, *given, suffix=".mien") for given in ((), flags))
    at_half_a_second = [take.channel(channel)[round(0.5 * take.fps)] for take in map(load, (plain, chosen))]
    assert at_half_a_second[1] > at_half_a_second[0] + 0.1
    for command in (("render",), ("clone", "--onto", "rest.png")):
        flagged, same, other = (
            read_image(made(*command, *given, "--at", 0.5, "--size", 64))
            for given in ((source, *flags), (chosen,), (plain,))
        )
        assert gap(flagged, same) <= 2 and gap(flagged, other) > 10, command


def test_track_smooths_ahead_of_a_movement_and_adds_landmarks(made):
    plain = load(made("track", "couple.mp4", suffix=".csv"))
    flagged = load(made("track", "couple.mp4", "--smooth", "--landmarks", suffix=".csv"))
    assert flagged.channel("jawOpen")[3] > plain.channel("jawOpen")[3]
    assert plain.landmarks.size == 0 and 0 < flagged.landmarks[0, :, 0].mean() < 240


@pytest.fixture
def videos(tmp_path):
    return [write_video(tmp_path / f"grey{count}.mp4", greys(count)) for count in (2, 3)]


@pytest.mark.parametrize("name", ["csv", "mien"])
def test_track_fills_a_folder_in_the_format_asked_for(made, videos, name):
    folder = made("track", *videos, "--format", name, suffix="")
    assert [len(load(folder / f"grey{count}.{name}")) for count in (2, 3)] == [2, 3]


def test_track_starts_as_many_processes_as_jobs(made, videos, monkeypatch):
    asked, real = [], batch.run_in_processes
    monkeypatch.setattr(
        batch, "run_in_processes", lambda jobs, count: asked.append(count) or real(jobs, count)
    )
    folder = made("track", *videos, "--jobs", 2, suffix="")
    assert asked == [2] and len(load(folder / "grey3.csv")) == 3


@uses_dask
def test_track_gives_its_work_to_the_scheduler(made, videos, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    ) as cluster:
        folder = made("track", *videos, "--scheduler", cluster.scheduler_address, suffix="")
        assert cluster.scheduler.n_tasks >= 2
    assert len(load(folder / "grey3.csv")) == 3


@pytest.mark.parametrize(
    ("name", "suffix", "start"),
    [
        ("mien", ".mien", b"SQLite"),
        ("csv", ".csv", b"frame,time,"),
        ("livelink", ".csv", b"Timecode,"),
        ("openface", ".csv", b"frame,face_id,"),
        ("fap", ".fap", b"2.1 "),
        ("glb", ".glb", b"glTF"),
        ("pts", ".pts", b"version: 1"),
        ("plot", ".png", b"\x89PNG"),
    ],
)
def test_export_knows_each_released_format(made, tmp_path, name, suffix, start):
    save(tmp_path / "one.mien", Session.from_states(performance(1)))
    written = made("export", tmp_path / "one.mien", "--format", name, suffix=suffix)
    assert written.read_bytes().replace(b", ", b",").startswith(start)


def test_export_adds_landmarks(made):
    plain, flagged = (
        load(made("export", "busy.mien", *flags, suffix=".csv")) for flags in ((), ["--landmarks"])
    )
    assert plain.landmarks.size == 0
    assert flagged.landmarks == pytest.approx(load("busy.mien").landmarks, abs=0.01)


def test_export_colours_the_head(made):
    look = ("--skin", "red", "--eyes", "lime", "--hair", "blue")
    model = made("export", "turned.mien", *look, suffix=".glb")
    image = read_image(made("render", "turned.mien", "--avatar", model, "--size", 200))
    assert_coloured(image)


def test_render_colours_the_head(made):
    look = ("--skin", "red", "--eyes", "lime", "--hair", "blue")
    assert_coloured(read_image(made("render", "turned.mien", *look, "--size", 200)))


def test_render_and_export_take_a_build_and_a_hairstyle(made):
    def areas(*flags):
        image = read_image(made("render", "turned.mien", "--size", 200, *flags))
        return tinted(image[:60], (0, 1, 0)), tinted(image[90:], (0, 0, 1))

    colours = ("--hair", "lime", "--skin", "red")
    her_hair, her_skin = areas(*colours, "--hairstyle", "short")
    bald = read_image(
        made("render", "turned.mien", "--size", 200, *colours, "--build", "Masculine", "--hairstyle", "None")
    )
    assert tinted(bald[:50], (0, 1, 0)) == 0 < her_hair
    assert tinted(bald[90:], (0, 0, 1)) > 1.15 * her_skin
    her, him = (
        areas(
            "--avatar",
            made("export", "turned.mien", *colours, "--build", build, "--hairstyle", style, suffix=".glb"),
        )
        for build, style in (("0", "bob"), ("1,0", "none"))
    )
    assert him[0] < 0.1 * her[0]
    assert him[1] > 1.15 * her[1]


def test_render_turns_the_heads_shoulders_unless_the_body_is_off(made):
    def shoulders(take, *flags):
        return read_image(made("render", take, "--size", "480x240", *flags))[-16:]

    upright = shoulders("wink.mien", "--no-body")
    assert (
        gap(shoulders("turned.mien", "--no-body"), upright)
        < 10
        < gap(shoulders("turned.mien", "--body"), upright)
    )


def test_render_mirrors_a_mapped_wink_only_when_asked(made):
    def eyes(*flags):
        return open_eyes(
            read_image(made("render", "wink.mien", "--avatar", "nameless.glb", "--size", 128, *flags))
        )

    assert eyes() == [True, True]
    assert eyes("--shape-map", SHAPE_MAP, "--mirror") == [True, False]
    assert eyes("--shape-map", SHAPE_MAP, "--mirror", "--no-mirror") == [False, True]


def test_clone_resamples(made):
    video = made("clone", "takes.mien", "--onto", "rest.png", "--size", 32, "--fps", 2, suffix=".mp4")
    assert [frame.time for frame in open_frames(video)] == pytest.approx([0, 0.5, 1, 1.5])


def test_clone_turns_the_head_unless_told_not_to(made):
    turned, held = (
        read_image(made("clone", "turned.mien", "--onto", "rest.png", flag))
        for flag in ("--head-motion", "--no-head-motion")
    )
    assert np.abs(held - pictures()["rest"].astype(int)).mean() < 1 < np.abs(turned - held.astype(int)).mean()


def test_clone_keeps_the_photos_own_smile_when_asked(made):
    undone, kept = (
        read_image(made("clone", "turned.mien", "--onto", "smile.png", "--no-head-motion", *flags))
        for flags in ((), ["--keep-expression"])
    )
    errors = [
        np.abs(image - pictures()["smile"].astype(int))[120:200, 80:160].mean() for image in (kept, undone)
    ]
    assert 2 * errors[0] < errors[1]


def test_clone_cuts_a_wide_photo_unless_told_not_to(made):
    cut, whole = (
        read_image(made("clone", "wink.mien", "--onto", "wide.png", flag)) for flag in ("--crop", "--no-crop")
    )
    assert cut.shape[1] < whole.shape[1] == 640


@pytest.mark.parametrize("face", [0, 1])
def test_clone_moves_the_chosen_face_of_the_photo(made, face):
    image = read_image(made("clone", "wink.mien", "--onto", "couple.png", "--no-crop", "--onto-face", face))
    columns = np.abs(image - couple().astype(int)).sum(axis=(0, 2))
    assert (columns.argmax() > 240) == face


@pytest.mark.parametrize(("flag", "tracks"), [("--sound", 1), ("--no-sound", 0)])
def test_clone_keeps_the_sound_unless_told_not_to(made, tmp_path, flag, tracks):
    _write_talkie(tmp_path / "talk.mkv", pictures()["rest"], beep_at=0.6)
    video = made("clone", tmp_path / "talk.mkv", "--onto", "rest.png", "--size", 32, flag, suffix=".mp4")
    with av.open(str(video)) as movie:
        assert len(movie.streams.audio) == tracks
