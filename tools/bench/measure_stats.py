"""`mien stats` and `mien fit`: python -m tools.bench.measure_stats [speed] [memory] [fits] [places] ..."""

import contextlib
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import psutil

from mien.capture import read_image
from mien.face.layouts import layout_of, own_layout, steadied
from mien.offline.fitting import fit_picture, fit_points
from mien.offline.fitting.fit import GUIDE
from mien.offline.statistics import bootstrap, compare_groups, compare_places, describe, normalise
from mien.offline.statistics.dispersion import MEASURES
from mien.sessions import load
from mien.sessions.formats.landmarks import read_landmarks
from tools.bench.named import run_named
from tools.synthetic.takes import EXPRESSIONS, Floats, movement, perform, write_study

PHOTOS = Path(__file__).resolve().parents[3] / "shared" / "data" / "photos"
_SHARES = "some place in {:.1%}, both corners in {:.1%}"
_SAME_TURN = 4.0  # degrees of yaw and pitch; more slides the ears against the face


def run_stats(takes: int, expressions: list[str]) -> str:
    """Measure the time and memory of a `mien stats` process, on takes of 10 to 30 frames of 68 points."""
    with tempfile.TemporaryDirectory() as scratch:
        write_study(Path(scratch, "takes"), takes, expressions)
        start, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "mien", "stats", "takes", "-o", "report", "--trim", "frame"]
        process = psutil.Popen(command, cwd=scratch, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
        if process.returncode:
            sys.exit("mien stats failed")
        seconds = time.perf_counter() - start
        return f"{takes} takes in {len(expressions)} classes: {seconds:.1f} s, {peak / 2**20:.0f} MB"


def speed() -> None:
    print(run_stats(300, list(EXPRESSIONS)), "(target: 15 s)")


def memory() -> None:
    for expressions in (list(EXPRESSIONS), ["smile"]):
        print(run_stats(3000, expressions), "(target: 2048 MB)")


def fit_errors(photos: Path) -> dict[str, Floats]:
    """Each photo's mean error at the eye, nose and mouth points, in per cent of the pupils' distance."""
    errors: dict[str, list[float]] = {
        "automatic": [],
        "seven points": [],
        "seven points, the others alone": [],
    }
    for path in sorted((photos / "neutral-points").glob("*.tem")):
        true = read_landmarks(path)
        layout = layout_of(true)
        names = [name for name in layout.inner_nodes if not name.startswith("inner_mouth_corner")]
        automatic = fit_picture(read_image(photos / "neutral" / f"{path.stem}.jpg"))
        clicked = fit_points({name: true[layout.nodes[name]] for name in GUIDE[:7]})
        eyes = math.dist(*true[layout.rows("pupil_left", "pupil_right")])
        cases = ((automatic, names), (clicked, names), (clicked, [n for n in names if n not in GUIDE[:7]]))
        for found, (nodes, judged) in zip(errors.values(), cases, strict=True):
            gaps = nodes[own_layout().rows(*judged)] - true[layout.rows(*judged)]
            found.append(100 * np.linalg.norm(gaps, axis=1).mean() / eyes)
    return {name: np.array(found) for name, found in errors.items()}


def fits() -> None:
    for name, errors in fit_errors(PHOTOS).items():
        print(f"{name}: mean {errors.mean():.2f} %, worst {errors.max():.2f} % over {len(errors)} photos")


def smiles(random: np.random.Generator, people: Sequence[int]) -> Floats:
    """Made-up smiles as T x 1 x 6 x 2 vectors, a take for each entry of `people`.

    One person's takes are much alike.
    """
    apex = movement("smile")[48:60:2]
    count = max(people) + 1
    habits = apex * random.normal(1, 0.3, (count, 1, 1)) + random.normal(0, 0.1, (count, *apex.shape))
    return (habits[list(people)] + random.normal(0, 0.03, (len(people), *apex.shape)))[:, None]


def false_positive_rate(
    trials: int, first: Sequence[int], second: Sequence[int], *, named: bool = True
) -> float:
    """How often p is 0.05 or less for two groups from one population.

    `first` and `second` list the person of each take in their group.
    """
    random = np.random.default_rng(1)
    people = (first, second) if named else None
    p_values = [
        compare_groups(
            *np.split(smiles(random, [*first, *second]), [len(first)]),
            people=people,
            resamples=199,
            seed=seed,
        ).p_value
        for seed in range(trials)
    ]
    return float(np.mean(np.array(p_values) <= 0.05))


def coverage(trials: int, people: int) -> Floats:
    """How often each measure's interval holds the value of 4,000 people, with 10 % trimmed."""
    random = np.random.default_rng(2)
    population = describe(smiles(random, range(4000)), trim="sequence")
    held = np.zeros(len(MEASURES))
    for seed in range(trials):
        found = bootstrap(smiles(random, range(people)), trim="sequence", resamples=199, seed=seed)
        held += [getattr(found, m)[0] <= getattr(population, m) <= getattr(found, m)[1] for m in MEASURES]
    return held / trials


def calibration() -> None:
    thrice = [person for person in range(16) for _ in range(3)]
    for design, first, second, named in (
        ("12 and 20 people, a take each", range(12), range(12, 32), True),
        ("8 and 8 people, three takes each", thrice[:24], thrice[24:], True),
        ("the same, people not named", thrice[:24], thrice[24:], False),
        ("12 people in both groups", range(12), range(12), True),
    ):
        print(f"false positives, {design}: {false_positive_rate(1000, first, second, named=named):.1%}")
    for people in (10, 50):
        shares = (f"{name} {share:.1%}" for name, share in zip(MEASURES, coverage(500, people), strict=True))
        print(f"coverage, {people} people: {', '.join(shares)}")


def smile_vectors(random: np.random.Generator, people: int, size: float) -> Floats:
    """T x 1 x 68 x 2 millimetres: each person's smile, at this share of the usual size."""
    takes = [normalise(perform("smile", np.array([0, size]), random), frames=2) for _ in range(people)]
    return np.diff(takes, axis=1)


def found_in(studies: Iterable[tuple[Floats, Floats]]) -> tuple[float, float]:
    """The share of studies that mark any place, and the share that mark both mouth corners.

    A corner counts only if it is marked as moving less in the second group.
    """
    corners, outcomes = own_layout().rows("mouth_corner_right", "mouth_corner_left"), []
    for seed, groups in enumerate(studies):
        found = compare_places(*groups, resamples=199, seed=seed)
        marked = found.p_values <= 0.05
        less = marked & (np.abs(found.second) < np.abs(found.first))
        outcomes.append((marked.any(), less[corners].any(axis=1).all()))
    anywhere, at_corners = np.mean(outcomes, axis=0).tolist()
    return anywhere, at_corners


def places_found(trials: int, people: int, size: float) -> tuple[float, float]:
    random = np.random.default_rng(3)
    return found_in(
        (smile_vectors(random, people, 1), smile_vectors(random, people, size)) for _ in range(trials)
    )


def places() -> None:
    for trials, people, size in ((1000, 20, 1.0), (200, 10, 0.7), (200, 20, 0.7)):
        print(f"made up, {people} a group, size {size}:", _SHARES.format(*places_found(trials, people, size)))


def real_places() -> None:
    """Split the photographed people at random into two groups, scale one group's smiles, and compare them."""
    pairs = [(path, PHOTOS / "smile" / path.name) for path in sorted(PHOTOS.glob("neutral/*.jpg"))]
    faces = [normalise([fit_picture(read_image(path)) for path in pair], frames=2) for pair in pairs]
    vectors, random = np.diff(faces, axis=1), np.random.default_rng(4)
    for size in (1.0, 0.7, 0.5):
        halves = (np.array_split(random.permutation(vectors), 2) for _ in range(1000))
        print(
            f"real, size {size}:",
            _SHARES.format(*found_in((first, size * second) for first, second in halves)),
        )


def ear_movement(video: Path) -> float:
    """How many millimetres the ears still move after steadying.

    It is the median over the frames in which the head faces the same way as in the first.
    """
    session, layout = load(video), own_layout()
    points, turns = session.landmarks[session.found], session.poses[session.found, :2]
    facing = np.linalg.norm(turns - turns[0], axis=1) < _SAME_TURN
    shapes, _ = steadied(points[facing] @ (1, -1j), layout)
    ears = [row for name, row in layout.nodes.items() if name.startswith("ear_")]
    right, left = shapes[0, layout.rows("eye_outer_right", "eye_outer_left")].tolist()
    shifts = shapes[1:, ears] - shapes[0, ears]
    moves = np.abs(shifts).mean(axis=1) * 90 / abs(right - left)
    return float(np.median(moves)) if len(moves) else np.nan


def steadying() -> None:
    moves = np.array(
        [ear_movement(video) for video in sorted(PHOTOS.parent.glob("emotions/*/disgust-*.mp4"))]
    )
    print(f"ears in disgust: median {np.nanmedian(moves):.2f} mm over {np.isfinite(moves).sum()} clips")


def main() -> None:
    run_named(__doc__, speed, memory, fits, calibration, places, real_places, steadying)


if __name__ == "__main__":
    main()
