"""What the flags of stats, fit, mapping and emotion do."""

from pathlib import Path

import numpy as np
import pytest

from mien.capture import read_image
from mien.media.pictures import write_image
from mien.offline.mapping import fit_mapping, load_mapping, save_mapping
from mien.sessions import read_landmarks
from mien.sessions.formats.fap import read_fap
from tests.app.footage import pictures
from tests.cli.props import GREEN, couple, tinted
from tests.gltf.puppet import Puppet
from tests.offline.mapping.faces import MOUTH, pairs
from tools.synthetic.takes import perform, rise, write_study, write_take


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def smile(cli, monkeypatch):
    """What `mien stats` finds of ten smiles. The report, which is slow, is not drawn."""
    studies = []
    monkeypatch.setattr("mien.offline.statistics.write_report", lambda study, _: studies.append(study))
    write_study(Path("takes"), 10, ["smile"], frames=(4, 4))

    def run(*flags):
        outcome = cli("stats", "takes", "-o", "out", "--resamples", 20, *flags)
        assert outcome.code == 0, outcome.err
        return studies[-1].expressions["smile"]

    return run


def test_stats_trims_alpha_percent(smile):
    kept = [smile("--trim", "sequence", "--alpha", alpha).description.kept.mean() for alpha in (10, 30)]
    assert kept == pytest.approx([0.9, 0.7])


def test_stats_measures_by_the_metric(smile):
    chessboard, l2, l1 = (
        smile("--metric", name).description.median_distance for name in ("chessboard", "l2", "l1")
    )
    assert chessboard < l2 < l1 < 2 * chessboard


def test_stats_normalises_to_so_many_frames(smile):
    assert len(smile("--frames", 7).median_frames) == 7


def test_stats_resamples_by_the_seed(smile):
    first, again, other = (tuple(smile("--seed", seed).intervals.variance) for seed in (1, 1, 2))
    assert first == again != other


def test_stats_takes_out_the_heads_movement_unless_told_not_to(smile):
    sliding = perform("smile", rise(4), np.random.default_rng(0)) + 30 * np.arange(4)[:, None, None]
    write_take(Path("takes/smile/sliding"), sliding)
    assert 10 * smile("--steady").description.variance < smile("--no-steady").description.variance


def test_stats_learns_who_is_who_from_a_table_or_a_pattern(smile):
    Path("people.csv").write_text("take,person\n" + "".join(f"p000{n},{'abc'[n % 3]}\n" for n in range(10)))
    Path("takes/smile/p0009").rename("takes/smile/p0010")
    assert smile("--person-pattern", r"^p\d\d\d").people == 2
    Path("takes/smile/p0010").rename("takes/smile/p0009")
    assert (smile().people, smile("--table", "people.csv").people) == (10, 3)


def test_stats_holds_the_points_against_the_truth(smile):
    points = np.array([read_landmarks(path) for path in sorted(Path("takes/smile/p0000").iterdir())])
    write_take(Path("truth/smile/p0000"), points + np.array([3, 4]))
    errors = smile("--truth", "truth").takes[0].tracking_errors
    assert [error.pixels for error in errors] == pytest.approx([5] * 4, abs=0.01)


@pytest.mark.parametrize("face", [0, 1])
def test_fit_takes_the_chosen_face(cli, face):
    write_image("couple.png", couple())
    assert cli("fit", "couple.png", "--face", face, "-o", "fit.pts").code == 0
    assert (read_landmarks("fit.pts")[:, 0].mean() > 240) == face


def test_fit_saves_what_is_done_in_the_window(cli, monkeypatch):
    monkeypatch.setattr("mien.app.runtime.display.display_fault", lambda: None)
    monkeypatch.setattr("mien.app.fitting.window.fit_by_hand", lambda _image, editor, _name: editor.nodes + 5)
    write_image("face.png", pictures()["rest"])
    cli("fit", "face.png", "-o", "automatic.pts")
    cli("fit", "face.png", "--window", "-o", "moved.pts")
    assert read_landmarks("moved.pts") == pytest.approx(read_landmarks("automatic.pts") + 5, abs=0.01)


def test_fit_carries_covered_nodes_along_unless_told_not_to(cli):
    for number in range(5):
        picture = np.roll(pictures()["rest"], 3 * number, axis=1)
        picture[150:, : 240 * bool(number)] = 0
        write_image(f"frames/{number}.png", picture)
    errors = []
    for flag in ("--deform", "--no-deform"):
        take = flag.strip("-")
        assert cli("fit", "frames", flag, "-o", take).code == 0
        moved = read_landmarks(f"{take}/frame_00004.pts") - read_landmarks(f"{take}/frame_00000.pts")
        errors.append(np.linalg.norm(moved - (12, 0), axis=1)[48:68].mean())
    assert 2 * errors[0] < errors[1]


@pytest.fixture
def faces():
    neutral, smiling = pairs(8)
    for name, people in (("neutral", neutral), ("smile", smiling)):
        Path(name).mkdir()
        for number, face in enumerate(people):
            np.savetxt(f"{name}/{number}.txt", face)
    return neutral, smiling


def test_mapping_fit_takes_its_modes_its_moving_parts_and_its_plots_name(cli, faces):
    flags = ("--modes", 2, "--action-units", "1+2", "--plots", "fit.svg")
    assert cli("mapping", "fit", "neutral", "smile", "-o", "m", *flags).code == 0
    told, found = load_mapping("m"), fit_mapping(*faces).mapping
    assert len(told.model.modes) == 2 < len(found.model.modes)
    assert told.still[MOUTH].sum() > found.still[MOUTH].sum()  # units 1 and 2 are the brows'
    assert "<svg" in Path("fit.svg").read_text("utf-8") and not Path("m.png").exists()


def test_mapping_classify_passes_over_what_is_under_the_threshold(cli, faces):
    save_mapping("m", fit_mapping(*faces, name="smile").mapping)
    low, high = (
        cli("mapping", "classify", "m", "neutral/0.txt", "smile/0.txt", "--threshold", least).out.split()[0]
        for least in (0.3, 3)
    )
    assert (low, high) == ("smile", "none")


def test_emotion_is_milder_or_another_variant(cli):
    def peak(*flags):
        assert cli("emotion", "joy", "-o", "joy.fap", *flags).code == 0
        return read_fap("joy.fap").values[20]

    usual = peak()
    assert peak("--intensity", 0.5) == pytest.approx(usual / 2, abs=1)
    assert np.abs(peak("--variant", 2) - usual).max() > 20


def test_emotion_is_drawn_on_the_avatar(cli):
    puppet = Puppet().save(Path("puppet.glb"))
    assert cli("emotion", "fear", "-o", "fear.png", "--size", 64, "--avatar", puppet).code == 0
    assert tinted(read_image("fear.png"), GREEN) > 0
