"""Namespaces, in which a test may have a network or a small disk of its own."""

import subprocess

import pytest

from tests.services import require


def unshared(*kinds):
    """The start of a command line that runs the rest in new namespaces, or else a skip."""
    require("unshare", "ip", "mount")
    command = "unshare", "--map-root-user", *kinds
    if subprocess.run([*command, "true"], capture_output=True).returncode:
        pytest.skip("this system lets no user make namespaces")
    return command
