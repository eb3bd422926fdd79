from mien import Tracker
from mien.offline.training import Trainer
from tools.synthetic import truth


def test_the_trained_head_is_followed_in_another_performance_and_light():
    trainer = Trainer()
    for index, (expression, take) in enumerate(truth.guided_takes()):
        trainer.begin(expression)
        for image, state in take:
            trainer.add(image, 10 * index + state.time)
        assert trainer.check() == ""
    learnt = trainer.finish(leave_out_weak=True)
    assert learnt.weak == ()
    profile = learnt.profile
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
