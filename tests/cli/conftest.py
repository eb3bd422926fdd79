import pytest


@pytest.fixture
def made(cli, inputs, tmp_path, monkeypatch):
    """Runs a command among its module's `inputs`, and gives the new file that it wrote."""
    monkeypatch.chdir(inputs)

    def run(*arguments, suffix=".png"):
        output = tmp_path / f"{len(list(tmp_path.iterdir()))}{suffix}"
        outcome = cli(*arguments, "-o", output)
        assert outcome.code == 0, outcome.err
        return output

    return run
