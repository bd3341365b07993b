"""What `./check` installs for the tests must not start, or change the machine's sound."""

import pytest

from tests.install.machine import Machine


@pytest.fixture
def machine(tmp_path):
    machine = Machine(tmp_path)
    for name in ("mkdir", "touch"):
        machine.fake(name, f'echo "{name} $*" >>"$LOG"')
    return machine


def in_order(log, *steps):
    return sorted(steps, key=log.index) == list(steps)


def test_the_systems_sshd_is_held_back_before_it_is_installed_and_disabled_after(machine):
    assert machine.shell("need_sshd") == 0
    hold = "touch /etc/ssh/sshd_not_to_be_run"
    assert in_order(machine.log, hold, "openssh-server", "disable ssh.service")


def test_pipewire_is_kept_from_starting_at_login_and_from_being_alsas_default(machine):
    assert machine.shell("need_pipewire") == 0
    units = "--global disable pipewire.service pipewire.socket wireplumber.service"
    divert = "--divert /etc/alsa/conf.d/99-pipewire-default.conf.off"
    assert in_order(machine.log, "pipewire-jack", units, "--no-remove pipewire-alsa", divert)


def test_a_pipewire_that_was_there_stays_enabled(machine):
    assert machine.shell("need_pipewire", INSTALLED="pipewire wireplumber pipewire-alsa") == 0
    assert [line.split()[-1] for line in machine.log.splitlines()] == ["update", "pipewire-jack"]


def test_servers_that_are_there_already_are_left_alone(machine):
    installed = "openssh-server pipewire pipewire-jack pipewire-alsa wireplumber"
    assert machine.shell("need_sshd; need_pipewire", INSTALLED=installed) == 0
    assert machine.log == ""


def test_debians_names_are_not_given_to_another_manager(tmp_path):
    machine = Machine(tmp_path, "dnf")
    assert machine.shell('. "$ROOT/.ci/services"') == 0
    assert machine.log == ""
