import pytest

from tools.bench import measure_validity as validity


@pytest.mark.usefixtures("shared")
def test_still_photos_hold_the_false_positive_rate_with_sham_events():
    assert max(validity.null_rates(validity.still_takes(10), 300)) <= 0.07


def test_speech_is_marked_where_the_words_are(shared):
    spoken, silent = validity.speech_marks(sorted((shared / "speech").glob("*.mp4"))[::5])
    assert spoken > 0.8 and silent < 0.25
