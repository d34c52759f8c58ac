"""Past a limit comes a refusal that names it, and no attempt that would use up the memory."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set through /proc")
@pytest.mark.slow
def test_each_is_refused_by_name_within_a_gigabyte(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "tests.past_limits", tmp_path],
        cwd=ROOT,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    refusals = [json.loads(line)[1:] for line in done.stdout.splitlines()]
    assert len(refusals) == 78
    assert not [
        (limit, words) for limit, words in refusals if limit.replace(",", "") not in words.replace(",", "")
    ]
