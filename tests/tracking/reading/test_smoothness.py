"""Reading is continuous, has no steep slope, and loses no faint movement."""

import cv2
import numpy as np
import pytest

from mien.capture import read_image
from mien.face.channels import CHANNEL_INDEX
from mien.tracking.identity.search import nth_face
from mien.tracking.landmarker.landmarker import Landmarker
from mien.tracking.measures import skin
from mien.tracking.measures.measurement import Measurement
from mien.tracking.measures.vector import DISTANCE_NAMES, FLOW_ROWS, measure
from mien.tracking.reading.evidence import Evidence, skin_flow, subtract_rest
from mien.tracking.reading.reader import read
from mien.tracking.reading.turning import EVIDENCE_NAMES
from mien.tracking.rest.statistic import given_rest
from tests.tracking.filming import frames
from tools.bench.retest import COMPARED

SKIN = [CHANNEL_INDEX[name] for name in COMPARED]


def view(image, landmarker):
    keyframe = nth_face(landmarker, image, 0)
    return Measurement.of_view(keyframe, measure(keyframe))


def shown(evidence):
    return read(evidence).clip(0, 1)


def only(scores=(), **changes):
    """The channels for this evidence, alike on both sides."""
    listed = np.array([[changes.get(name, 0.0)] * 2 for name in EVIDENCE_NAMES])
    network = np.array(
        [next((score for stem, score in scores if name.startswith(stem)), 0) for name in CHANNEL_INDEX]
    )
    return dict(
        zip(
            CHANNEL_INDEX,
            shown(Evidence(listed, network, np.zeros(2), np.zeros(4), np.zeros(2))),
            strict=True,
        )
    )


def test_no_measures_noise_moves_a_channel_far(shared):
    """In real expressions, each distance is moved by 0.2 mm and each furrow by 0.03 %, as noise would."""
    landmarker, worst = Landmarker(), 0
    for person in ("r05", "r12", "c1001"):
        clips = sorted((shared / "emotions" / person).glob("*-1.mp4"))
        rest = given_rest(
            [view(frames(next(iter(clips[0].parent.glob("neutral-1.*")), clips[0]), 1)[0][0], landmarker)]
        )
        for image, _ in (
            each for clip in clips for each in frames.__wrapped__(clip)[2:60:6] if each[0].mean() > 30
        ):
            evidence = subtract_rest(view(image, landmarker).values, rest)
            for row, name in enumerate(EVIDENCE_NAMES):
                changes = evidence.changes.copy()
                changes[row] += 0.2 if name in DISTANCE_NAMES else 0.03
                worst = max(
                    worst, abs(shown(evidence._replace(changes=changes)) - shown(evidence))[SKIN].max()
                )
    assert 0.02 < worst < 0.2


def test_a_faint_smile_and_a_raised_chin_are_not_erased():
    assert 0.05 < only([("mouthSmile", 0.08)], corner_out=1.0, corner_lift=2.0)["mouthSmileLeft"] < 0.2
    assert only(chin_up=2.0)["mouthShrugLower"] > 0.16  # with nothing else to back it


def test_a_jaw_that_only_closes_raises_no_chin():
    assert only(chin_up=2.4, lip_gap=-4.0)["mouthShrugLower"] < 0.02


@pytest.mark.parametrize("pixels", [-1.0, 0.5, 1.0])
def test_flow_finds_a_known_shift_of_the_brows(shared, pixels):
    unwrapped = skin.unwrap(nth_face(Landmarker(), read_image(shared / "photos/neutral/005.jpg"), 0))
    lifted = cv2.warpAffine(
        unwrapped,
        np.array([[1, 0, 0], [0, 1, -pixels]]),
        unwrapped.shape[::-1],
        borderMode=cv2.BORDER_REPLICATE,
    )
    flow = dict(
        zip(
            DISTANCE_NAMES[-len(FLOW_ROWS) :],
            skin_flow(skin.texture(unwrapped), skin.texture(lifted)),
            strict=True,
        )
    )
    millimetres = pixels * skin.TEXTURE_PIXEL_MM / 2
    assert [*flow["inner_brow_up"], *flow["outer_brow_up"]] == pytest.approx([millimetres] * 4, rel=0.25)
    assert abs(flow["inner_brow_out"]).max() < 0.2 * abs(millimetres)
