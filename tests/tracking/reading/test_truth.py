"""The built-in head, whose channels are known."""

import cv2
import numpy as np
import pytest

from mien import FaceState, Pose, Tracker
from mien.face.channels import CHANNEL_INDEX
from mien.render import Light, Look, OffscreenRenderer
from mien.tracking.identity.search import nth_face
from mien.tracking.landmarker.landmarker import Landmarker
from tests.tracking.filming import both, timed, track
from tools.bench import accuracy, mimicry, strips
from tools.synthetic import truth


@pytest.fixture(scope="module")
def renderer():
    with OffscreenRenderer((400, 400)) as made:
        yield made


def acted(**amounts):
    sided = {name + side: amount for name, amount in amounts.items() for side in ("Left", "Right")}
    return FaceState(
        0,
        channels={
            name: amount for name, amount in (amounts | sided).items() if name in FaceState(0).channels
        },
    )


def read(renderer, picture):
    tracker = Tracker()
    tracker.set_rest(renderer.still(FaceState(0)))
    return track(timed([picture] * 3), tracker)[-1]


@pytest.mark.parametrize(
    "amounts",
    [
        {"browDown": 1},
        {"browDown": 0.7, "browInnerUp": 0.8},
        {"noseSneer": 1},
        pytest.param(
            {"cheekSquint": 1},
            marks=pytest.mark.xfail(
                strict=True, reason="this head's cheek has too little texture for flow; it reads as a squint"
            ),
        ),
        {"mouthFrown": 1},
        {"mouthShrugLower": 1},
        {"mouthPress": 1},
        {"mouthDimple": 1},
    ],
    ids="+".join,
)
def test_each_untrained_movement_lives_and_is_no_smile(renderer, amounts):
    state = read(renderer, renderer.still(acted(**amounts)))
    for name in amounts:
        assert state.channels.get(name, state.channels.get(f"{name}Left")) > 0.3, name
    assert both([state], "mouthSmile")[0] < 0.2


@pytest.mark.parametrize("light", [Light(yaw=60), Light(yaw=-45, pitch=45), Light(pitch=60, strength=0.6)])
def test_another_light_is_no_expression(renderer, light):
    with OffscreenRenderer((400, 400), look=Look(light=light)) as relit:
        picture = relit.still(FaceState(0))
    assert accuracy.busiest(read(renderer, picture)) < 0.25


@pytest.mark.parametrize(
    "names", [("mouthSmileLeft", "mouthSmileRight"), ("browInnerUp", "browOuterUpLeft", "browOuterUpRight")]
)
def test_a_slow_expression_that_was_seen_once_moves_in_no_stairs(renderer, names):
    states = list(truth.slow_swell(names))
    once = [renderer.still(state) for state in states[:61]]  # up to its height; the rest mirrors that
    pictures = once + once[-2:9:-1] + once[11:] + once[-2::-1]
    seen = np.array(
        [each.channels[names[0]] for each in truth.follow(Tracker(), [*zip(pictures, states, strict=False)])]
    )
    assert seen[110:].max() > 0.7 and seen[-1] < 0.02
    assert np.abs(np.diff(seen[110:])).max() < 0.15


def test_a_gentle_smile_rises_evenly_and_leaves_nothing_behind(renderer):
    amounts = np.tile(np.r_[np.zeros(5), 0.6 * np.sin(np.linspace(0, np.pi, 16)), np.zeros(6)], 2)
    pictures = {amount: renderer.still(acted(mouthSmile=amount)) for amount in np.unique(amounts.round(3))}
    smiles = both(track(timed(pictures[amount] for amount in amounts.round(3))), "mouthSmile")
    assert smiles[27:].max() == pytest.approx(0.6, abs=0.12) and max(smiles[26], smiles[-1]) < 0.02
    assert np.corrcoef(smiles, amounts)[0, 1] > 0.9


def test_past_where_it_can_be_read_a_smile_eases_to_rest(renderer):
    tracker, smiles = Tracker(), []
    tracker.set_rest(renderer.still(FaceState(0)))
    for index, yaw in enumerate(range(0, 80, 4)):
        state = FaceState(0, channels=acted(mouthSmile=1).channels, pose=Pose(yaw))
        smiles.append(tracker.process(renderer.still(state), index / 10).channels["mouthSmileRight"])
    assert smiles[7] > 0.5 and smiles[-1] < 0.15


def test_the_avatar_mimics_a_real_mouth(shared, renderer):
    fits = mimicry.fits(
        mimicry.compare(shared / "emotions/r12/disgust-1.mp4", renderer, mimicry.own_landmarks, 2)
    )
    for name, least in (("lip gap", 0.9), ("mouth width", 0.75)):  # her width moves by only 15 mm
        r, slope = fits[name]
        assert r > least and 0.75 <= slope <= 1.25


def test_strips_show_the_face_above_the_avatar(shared, tmp_path):
    strips.main([str(shared / "clips/grin.mp4"), "-o", str(tmp_path / "a.png"), "--count", "2"])
    tiles = [
        tile for row in np.split(cv2.imread(str(tmp_path / "a.png")), 2) for tile in np.split(row, 2, axis=1)
    ]
    scores = [nth_face(Landmarker(), tile, 0).scores[CHANNEL_INDEX["mouthSmileLeft"]] for tile in tiles]
    smiles = np.reshape(scores, (2, 2))
    assert smiles[0].argmax() == smiles[1].argmax() and np.ptp(smiles, axis=1).min() > 0.3
