"""The Khronos validator, meshoptimizer's own codec and three-vrm, run by Node."""

import json
import shutil
import subprocess
from pathlib import Path

from tests.conftest import unavailable


def ask(job, inputs):
    node = shutil.which("node")
    if node is None:
        unavailable("needs Node.js")
    request = json.dumps({"job": job, "inputs": inputs})
    script = Path(__file__).with_suffix(".cjs")
    result = subprocess.run([node, script], input=request, capture_output=True, encoding="utf-8")
    if "MODULE_NOT_FOUND" in result.stderr:
        unavailable("needs the npm packages that .ci/run installs")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def validation_errors(*paths):
    return [issue for issues in ask("validate", [str(path) for path in paths]) for issue in issues]
