import pytest

from mien.outputs.vts.tokens import keep_token, read_tokens


@pytest.mark.parametrize("text", ["{", "[]", '{"tokens": {"a": 1}}'])
def test_a_broken_token_file_gets_a_message_and_is_replaced(tmp_path, caplog, text):
    (path := tmp_path / "tokens.json").write_text(text)
    assert read_tokens(path) == {} and "tokens.json: the token file is damaged" in caplog.text
    keep_token(path, "here", "secret")
    assert read_tokens(path) == {"here": "secret"}
