from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mien import CHANNELS, load
from mien.capture.sound import RATE, SoundBlock
from mien.face.action_units import action_units
from mien.face.easing import RestEaser
from mien.tracking import Profile
from mien.tracking.voice.voice import Voice
from tests.cli.tables import rows
from tests.sounds import AH, EE, OO, hush, syllables, talkie, vowel
from tools.bench import measure_voice as measure

FPS = 30
JAW = CHANNELS.index("jawOpen")
PROFILES = Path(__file__).parents[1] / "personal/samples"


def mouths(samples, seen=None, examples=None):
    """Frames x channels, and the Voice. `seen` gives the jaw that the camera sees at a time, or None."""
    blocks = [SoundBlock(at / RATE, samples[at : at + 480]) for at in range(0, len(samples), 480)][::-1]

    def feed(until):
        return [blocks.pop() for _ in range(sum(block.time <= until for block in blocks[-60:]))]

    voice, found = Voice(feed, examples), []
    for time in np.arange(len(samples) * FPS // RATE) / FPS:
        channels, jaw = np.zeros(len(CHANNELS)), seen and seen(time)
        channels[JAW] = jaw or 0
        voice.observe(time, channels, np.full(len(CHANNELS), np.inf if jaw is None else 1.0))
        found.append(channels)
    return np.array(found), voice


def clicks():
    """Typing: a knock and a ring, six times a second."""
    time = np.arange(RATE // 6) / RATE
    ring = sum(np.sin(2 * np.pi * hertz * time) for hertz in (310, 900, 2700)) * np.exp(-time / 0.006)
    return np.tile(0.2 * ring + hush(1 / 6, 0.3) * np.exp(-time / 0.003), 24).astype(np.float32) + hush(4)


def hum():
    time = np.arange(4 * RATE) / RATE
    return sum(0.05 * np.sin(2 * np.pi * 120 * n * time) for n in (1, 2, 3, 4)).astype(np.float32) + hush(4)


@pytest.mark.parametrize(
    "sound",
    [0 * hush(4), hush(4), np.r_[hush(1), hush(3, 0.2)], hum(), clicks()],
    ids=["nothing", "hiss", "fan", "hum", "keys"],
)
def test_only_a_voice_moves_the_mouth(sound):
    assert mouths(sound)[0].max() < 0.02


@pytest.mark.parametrize("gain", [0.05, 1, 3])
def test_untaught_loudness_opens_the_mouth_and_formants_give_the_vowel(gain):
    sound = np.concatenate([each for formants in (AH, OO, EE) for each in (hush(0.5), vowel(0.5, formants))])
    found, _ = mouths(gain * np.r_[sound, hush(1)])
    ah, oo, ee = (dict(zip(CHANNELS, found[at], strict=True)) for at in (22, 52, 82))
    assert ah["jawOpen"] > max(0.15, 1.2 * oo["jawOpen"])
    assert oo["mouthPucker"] > 0.2 + max(ah["mouthPucker"], ee["mouthPucker"])
    assert ee["mouthStretchLeft"] > 0.1 + max(ah["mouthStretchLeft"], oo["mouthStretchLeft"])
    assert found[-10:].max() == 0


def test_the_camera_teaches_it_and_a_profile_keeps_that(tmp_path):
    def wide(time):
        return None if time > 8 else 0.9 * (time % 0.8 > 0.38) * (1 - 0.2 * (time % 0.8 > 0.6))

    (untaught, _), (taught, voice) = mouths(syllables(12)), mouths(syllables(12), wide)
    assert untaught[-7, JAW] < 0.5 < 0.65 < taught[-7, JAW]
    replace(Profile.load(PROFILES / "version-1.profile"), voice=voice.lips.examples).save(tmp_path / "p")
    assert mouths(syllables(2), examples=Profile.load(tmp_path / "p").voice)[0][-7, JAW] > 0.65


def test_the_stored_version_2_profile_opens():
    assert (
        mouths(syllables(2), examples=Profile.load(PROFILES / "version-2.profile").voice)[0][-7, JAW] > 0.65
    )


def test_another_speaker_beside_still_lips_moves_and_teaches_nothing():
    found, voice = mouths(syllables(5), lambda _: 0.01)
    assert found.max() == 0.01 and not len(voice.lips)


@pytest.fixture
def walks_off(tmp_path):
    """He talks for 3.2 s, and is out of view from 1.6 s on."""
    return talkie(tmp_path / "a.mp4", (["rest"] * 4 + ["open"] * 4) * 2 + [None] * 16, syllables(4))


@pytest.mark.parametrize("name", ["a.mien", "a.csv"])
def test_a_lost_face_still_talks_and_research_knows_that_it_was_heard(cli, walks_off, tmp_path, name):
    assert cli("track", walks_off, "-o", tmp_path / name, "--voice").code == 0
    take = load(tmp_path / name)
    assert take.heard.tolist() == [False] * 16 + [True] * 16 == (~take.found).tolist()
    shown = [state.channels["jawOpen"] for state in map(RestEaser(), take)]
    assert shown[26] < 0.05 and shown[30] > 0.3
    assert load(walks_off).channel("jawOpen")[16:].max() == 0


def test_a_covered_mouth_that_was_heard_is_no_action_unit(cli, shared, tmp_path):
    video = measure.join(measure.SENTENCES[:1], tmp_path / "a.mp4", 0)
    cli("export", video, "-o", tmp_path / "a.mien", "--voice")
    take = load(tmp_path / "a.mien")
    assert take.found.all() and take.heard.all() and take.channel("jawOpen").max() > 0.15
    assert np.isnan(take.channel("AU26")).all() and np.isnan(action_units(take[30])[25])
    cli("summary", tmp_path / "a.mien", "-o", tmp_path / "out")
    (row,) = rows(tmp_path / "out/tables/takes.csv")
    assert row["AU26_mean"] == "" != row["AU01_mean"]


@pytest.mark.usefixtures("shared")
def test_the_voice_measure():
    assert measure.voice_measure(measure.SENTENCES, 36, "balanced")[0] >= 0.75


@pytest.mark.usefixtures("shared")
def test_the_voice_measure_with_nothing_learned():
    assert np.mean([measure.voice_measure([clip], 0)[0] for clip in measure.OTHERS]) >= 0.5
