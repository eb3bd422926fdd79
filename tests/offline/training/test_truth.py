from mien import Tracker
from tools.synthetic import truth


def test_the_trained_head_is_followed_in_another_performance_and_light():
    profile = truth.train(truth.guided_takes())
    performance, sweep = (
        truth.film(states, truth.OTHER_LIGHT) for states in (truth.performance(), truth.sweep())
    )
    result = truth.fidelity(
        [state for _, state in performance],
        truth.follow(Tracker(profile), performance),
        truth.follow(Tracker(profile), sweep),
    )
    assert {"tongueOut", "cheekPuff", "noseSneerLeft", "eyeLookDownRight"} < set(result.correlations)
    assert {name: fit for name, fit in result.correlations.items() if fit < 0.9} == {}
    assert result.pose_error <= 3
    assert result.leak <= 0.1
