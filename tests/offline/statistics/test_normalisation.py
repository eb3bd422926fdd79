import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mien.errors import MienError
from mien.face.layouts import layout_of
from mien.offline import statistics as stats
from tools.synthetic.takes import perform, rise

similarities = st.tuples(
    st.floats(-np.pi, np.pi), st.floats(0.01, 100), st.complex_numbers(max_magnitude=1e4)
)


def take(levels, expression="smile", seed=0, **options):
    return perform(expression, np.array(levels, float), np.random.default_rng(seed), **options)


def moved(points, angle, scale, shift):
    shapes = points @ (1, 1j) * scale * np.exp(1j * angle) + shift
    return np.stack([shapes.real, shapes.imag], axis=-1)


@given(similarities, st.booleans(), st.sampled_from([68, 100]))
def test_a_take_may_be_moved_turned_and_scaled(similarity, steady, nodes):
    points = take([0, 0, *rise(7), 0.5, 0], nodes=nodes)
    other = moved(points, *similarity)
    assert stats.find_span(other) == stats.find_span(points)
    assert np.allclose(
        stats.normalise(other, steady=steady), stats.normalise(points, steady=steady), atol=1e-6
    )


@given(st.lists(similarities, min_size=4, max_size=4))
def test_so_may_each_of_its_frames(each):
    points = take(rise(4))
    shaken = [moved(frame, *similarity) for frame, similarity in zip(points, each, strict=True)]
    assert np.allclose(stats.normalise(shaken), stats.normalise(points), atol=1e-6)


@given(st.lists(similarities, min_size=10, max_size=10), st.sampled_from(["l2", "l1", "chessboard"]))
def test_and_the_statistics_stay_the_same(each, metric):
    takes = [take(rise(4), seed=seed) for seed in range(10)]
    before, after = (
        stats.describe(
            stats.displacement_vectors([stats.normalise(one, frames=2)[:, 48:] for one in group]),
            trim="vector",
            metric=metric,
        )
        for group in (takes, [moved(one, *similarity) for one, similarity in zip(takes, each, strict=True)])
    )
    assert np.array_equal(before.kept, after.kept)
    for name in ("variance", "median_distance", "mad", "median"):
        assert np.allclose(getattr(before, name), getattr(after, name), atol=1e-5)


def test_the_face_is_upright_with_the_reference_fapus():
    face = stats.normalise(take(rise(9)), frames=3)[0]
    layout = layout_of(face)
    eyes = layout.eye_centres(face)
    assert eyes.mean(axis=0) == pytest.approx([0, 0], abs=1e-9)
    assert layout.mouth_centre(face)[0] == pytest.approx(0, abs=1e-9)
    assert (63 / (eyes[1, 0] - eyes[0, 0]) + 52 / (face[54, 0] - face[48, 0])) / 2 == pytest.approx(1)
    lids = face[[37, 38, 43, 44], 1].mean() - face[[40, 41, 46, 47], 1].mean()
    assert (10 / lids + 44 / -face[33, 1] + 23.5 / (face[33, 1] - face[62, 1])) / 3 == pytest.approx(1)


def test_a_wider_face_makes_the_same_expression():
    upright = stats.normalise(take(rise(5), noise=0)) * (1, -1)
    assert stats.normalise(upright * (1.3, 1)) == pytest.approx(stats.normalise(upright), abs=1e-6)


def test_frames_are_even_in_time():
    times = [0, 0.1, 0.15, 0.7, 1]
    steps = stats.displacement_vectors(stats.normalise(take(times, noise=0), frames=7, times=times))
    assert steps == pytest.approx(np.tile(steps[0], (6, 1, 1)))


@pytest.mark.parametrize(
    ("levels", "span"),
    [
        ([0, 1], (0, 1)),
        ([0, 1, 0], (0, 1)),
        ([0, 0, 0], (0, 2)),
        (np.linspace(0, 1, 40), (0, 39)),
        (rise(40), (0, 39)),
        ([0] * 5 + [*rise(9)] + [1] * 6 + [*rise(9)[::-1]], (5, 13)),
        ([0, 0, 0.3, 0, 0, 0, 0.2, 0.6, 1, 0.6, 0.2, 0], (5, 8)),
        ([0, 0, 0, 3, 0, 0, 0, 0.5, 1, 1, 1, 0], (6, 8)),
    ],
)
def test_onset_and_apex(levels, span):
    assert stats.find_span(take(levels, noise=0)) == span


@pytest.mark.parametrize("expression", ["anger", "smile", "surprise"])
def test_noise_and_a_blink_do_not_mislead(expression):
    points = take([0] * 20 + [*np.linspace(0, 1, 11)] + [1] * 20 + [0] * 9, expression)
    points[5:11, [37, 38, 43, 44]] = points[5:11, [41, 40, 47, 46]]
    assert stats.find_span(points) == pytest.approx((20, 30), abs=3)


def test_a_blink_alone_is_an_expression():
    points = take([0] * 12, noise=0.1)
    points[5:8, [37, 38, 43, 44]] = points[5:8, [41, 40, 47, 46]]
    assert stats.find_span(points) == pytest.approx((4, 5), abs=2)


def test_interpolation_error_of_a_parabola():
    points = np.zeros((9, 1, 2))
    points[:, 0, 0] = np.arange(9) ** 2
    assert stats.interpolation_error(points).tolist() == [0, 1, 0, 1, 0, 1, 0, 1, 0]


def test_tracking_error_is_the_mean_distance():
    assert stats.tracking_error([[[0, 0], [1, 1]]], [[[3, 4], [1, 2]]]).tolist() == [3]


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (take([0]), "two frames"),
        (take([0, 1]) * (-1, 1), "mirrored"),
        (np.ones((2, 68, 2)), "one place"),
        (take([0, 1])[:, :20], "20 points"),
    ],
)
def test_what_is_no_take(points, words):
    with pytest.raises(MienError, match=words):
        stats.normalise(points)


def test_a_wrinkled_nose_moves_neither_the_ears_nor_the_chin():
    rest = perform("smile", np.zeros(1), np.random.default_rng(0), noise=0)[0]
    wrinkled = rest.copy()
    wrinkled[28:36] += 0.25 * (rest[27] - rest[30])
    moved = (wrinkled @ (1, 1j)) * 1.1 * np.exp(0.2j) + 30
    first, last = stats.normalise([rest, np.stack([moved.real, moved.imag], axis=-1)], frames=2)
    assert np.abs(last - first)[:17].max() < 1e-6
    assert (last - first)[33, 1] > 4
