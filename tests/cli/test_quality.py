"""--quality, in each command that tracks."""

import pytest

from mien.app.runtime.settings import read_settings, settings_path
from mien.media.pictures import write_image
from mien.tracking.measuring import measurer
from tests.app.footage import film, pictures


@pytest.fixture
def levels(monkeypatch, tmp_path):
    """Those by which keyframes were scheduled."""
    monkeypatch.chdir(tmp_path)
    film(tmp_path / "me.mp4", rest=3, smile=3)
    seen, need = set(), measurer.is_every_frame_a_keyframe

    def watched(settings):
        seen.add(settings.quality)
        return need(settings)

    monkeypatch.setattr(measurer, "is_every_frame_a_keyframe", watched)
    return seen


def test_each_command_tracks_at_the_quality_given(cli, levels):
    write_image("photo.png", pictures()["rest"])
    small = ("--at", 0.3, "--size", 64, "-o", "out.png")
    for run in (
        lambda: cli("track", "me.mp4", "--quality", "BEST", "-o", "one.csv"),
        lambda: cli("track", "me.mp4", "--quality", "best", "--face", "all", "-o", "all.csv"),
        lambda: cli("export", "me.mp4", "--quality", "best", "-o", "export.csv"),
        lambda: cli("render", "me.mp4", "--quality", "best", *small),
        lambda: cli("clone", "me.mp4", "--quality", "best", "--onto", "photo.png", *small),
        lambda: cli("summary", "me.mp4", "--quality", "best", "-o", "summary"),
    ):
        levels.clear()
        outcome = run()
        assert (outcome.code, levels) == (0, {"best"}), outcome.err


def test_files_get_the_network_on_every_frame_and_live_does_not(cli, levels):
    for command, quality in (
        (("track", "me.mp4", "-o", "one.csv"), "full"),
        (("track", "me.mp4", "--face", "all", "-o", "all.csv"), "full"),
        (("export", "me.mp4", "-o", "export.csv"), "full"),
        (("summary", "me.mp4", "-o", "summary"), "full"),
        (("live", "me.mp4", "--no-window"), "balanced"),
    ):
        levels.clear()
        assert (cli(*command).code, levels) == (0, {quality})


def test_a_take_that_is_tracked_already_accepts_either_default(cli, levels):
    """Scripts that named the default of an earlier release go on working."""
    assert cli("track", "me.mp4", "-o", "me.csv").code == 0
    for quality in ("balanced", "full"):
        assert cli("export", "me.csv", "-o", "again.csv", "--quality", quality).code == 0


def test_live_remembers_it(cli, levels, monkeypatch):
    monkeypatch.setattr("mien.capture.live._MAX_LATENESS", 60)  # a busy machine drops no frames
    assert cli("live", "me.mp4", "--no-window", "--quality", "light").code == 0
    assert read_settings(settings_path()).quality == "light"
    assert "Using quality light" in cli("live", "me.mp4", "--no-window").out
    assert levels == {"light"}


def test_a_folder_is_tracked_again_at_another_quality(cli, levels):
    outcomes = [cli("track", "me.mp4", "-o", "out", "--quality", each) for each in ("light", "light", "best")]
    assert ["Already done" in each.out for each in outcomes] == [False, True, False]
    assert "tracked already" in cli("export", "out/me.csv", "-o", "again.csv", "--quality", "best").err
