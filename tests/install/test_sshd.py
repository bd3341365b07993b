"""How `./check` gets an sshd, on a pretend Debian where `sudo` only logs what it is asked."""

import os
import subprocess

import pytest

from tests.conftest import ROOT


@pytest.fixture
def as_root(tmp_path):
    def commands(status):
        fakes = {"id": "echo 1000", "apt-get": "", "dpkg-query": f"echo {status}"}
        for name, body in (fakes | {"sudo": 'echo "$*" >>"$LOG"'}).items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / name).chmod(0o755)
        log = tmp_path / "log"
        log.touch()
        env = {"PATH": f"{tmp_path}:{os.defpath}", "CI": "true", "LOG": str(log), "ROOT": "."}
        script = ". .ci/prepare; . .ci/sshd; need_sshd"
        subprocess.run(["sh", "-euc", script], cwd=ROOT, env=env, check=True)
        return log.read_text()

    return commands


def test_the_systems_server_is_held_back_before_it_is_installed_and_disabled_after(as_root):
    log = as_root("unknown")
    steps = "touch /etc/ssh/sshd_not_to_be_run", "openssh-server", "disable ssh.service"
    assert sorted(steps, key=log.index) == list(steps)


def test_a_server_that_is_there_already_is_left_alone(as_root):
    assert as_root("install ok installed") == ""
