import subprocess
import sys

import pytest

from tests.conftest import ROOT
from tests.namespaces import unshared
from tests.rig.full_disk import CASES
from tests.services import require
from tests.terminal import PATIENCE


@pytest.mark.parametrize("case", [case.__name__ for case in CASES])
def test_a_full_data_disk_loses_nothing_in_silence(home, case):
    require("tmux")
    command = *unshared("--mount"), sys.executable, "-m", "tests.rig.full_disk", case, home
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=2 * PATIENCE)
    assert done.returncode == 0, done.stderr
