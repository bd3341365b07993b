"""`stepdeck service`: a systemd user unit that starts a rig at boot."""

import getpass
import os
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from engine.model.config import RigConfig
from engine.model.errors import UserError, quoted
from engine.rig import origin
from engine.rig.options import DEFAULT_RIG, RigOptions
from engine.storage import files, folders, projects
from engine.storage.work import Work
from tui.cli import audio_group

_MARK = (
    "# Written by `stepdeck service`. To change it, run that again, or use systemctl --user edit."
)
# A unit does not get the shell's environment, and these decide where a rig is found.
_PASSED_ON = (
    *(f"XDG_{kind}_HOME" for kind in ("CONFIG", "DATA", "CACHE")),
    *("STEPDECK_KERNELS", "JACK_DEFAULT_SERVER", "PYTHONPATH"),
)
_UNIT = """\
{mark}
[Unit]
Description=Stepdeck rig {name}
After=pipewire.service pulseaudio.service jack.service
StartLimitIntervalSec=0

[Service]
Type=exec
ExecStart={command}
SyslogIdentifier=stepdeck
{environment}Restart=on-failure
RestartSec=2
TimeoutStopSec=20
# Only the rig is told to stop, so that it can end its notes through its MIDI processes.
KillMode=mixed
# As far as the user's own limit allows.
LimitRTPRIO=95

[Install]
WantedBy=default.target
"""


def unit_path(rig: str) -> Path:
    folders.rig(rig)  # which checks the name
    if not rig.isascii():
        raise UserError(f"systemd needs a rig's name to be ASCII, and {quoted(rig)} is not")
    name = "stepdeck" if rig == DEFAULT_RIG else f"stepdeck-{rig}"
    return folders.config().parent / "systemd" / "user" / f"{name}.service"


def unit_text(options: RigOptions, project: str | None, *, play: bool) -> str:
    """Every value is quoted, but for the rig's name, which is checked to need no quoting."""
    unit_path(options.name)
    if options.fifo:
        options = replace(options, fifo=options.over(RigConfig()).remote.fifo or "off")
    words = [sys.executable, "-P", "-m", "tui.cli.main", "serve", *origin.arguments(options)]
    words += ["--play"] * play
    if project:
        Work.open(project, Path(), create=True)  # a fault is better found now than at boot
        words.append(
            project if projects.demo_name(project) else str(files.resolved(project, Path()))
        )
    return _UNIT.format(
        mark=_MARK,
        name=options.name,
        command=_command(words),
        environment="".join(f"Environment={_word(setting)}\n" for setting in _environment()),
    )


def show(options: RigOptions, project: str | None, *, play: bool) -> None:
    print(unit_text(options, project, play=play), end="")
    _warn_of_silence()


def install(options: RigOptions, project: str | None, *, play: bool, enable: bool) -> None:
    path, text = unit_path(options.name), unit_text(options, project, play=play)
    _check_ours(path)
    files.write_bytes(path, text.encode(), make_folder=True)
    print(f"Wrote {files.shown(path)}")
    steps = [
        ["systemctl", "--user", "daemon-reload"],
        ["systemctl", "--user", "enable", path.name],
        ["systemctl", "--user", "restart", path.name],
        ["loginctl", "enable-linger", getpass.getuser()],
    ]
    if enable:
        for step in steps:
            _run(step)
        print("The rig is started, starts at boot, and plays on after logout.")
    else:
        print("To start it now and at boot, and keep it after logout, add --enable or run:")
        print(*(f"  {shlex.join(step)}" for step in steps), sep="\n")
    print(f"Its log: journalctl --user -u {path.stem} -f")
    _warn_of_silence()


def remove(rig: str) -> None:
    path = unit_path(rig)
    if not path.exists():
        raise UserError(f"there is no {files.shown(path)}")
    _check_ours(path)
    if os.path.lexists(path.parent / "default.target.wants" / path.name):
        _run(["systemctl", "--user", "disable", "--now", path.name])
    with files.about(path, "remove"):
        path.unlink()
    print(f"Removed {files.shown(path)}")


def _warn_of_silence() -> None:
    if problem := audio_group.problem():
        sys.stdout.flush()
        print(f"Warning: {problem.text}.", problem.fix, sep="\n", file=sys.stderr)


def _check_ours(path: Path) -> None:
    with files.about(path, "change"):
        if path.exists() and not files.read_text(path, files.MB).startswith(_MARK[:32]):
            raise UserError("Stepdeck did not write it; move it away first")


def _run(step: list[str]) -> None:
    try:
        done = subprocess.run(step, stderr=subprocess.PIPE, text=True, errors="replace")
    except OSError:
        raise UserError(f"{step[0]} was not found; is this machine run by systemd?") from None
    if done.returncode:
        raise UserError(f"`{shlex.join(step)}` failed: {' '.join(done.stderr.split())}")


def _environment() -> list[str]:
    settings = {name: value for name in _PASSED_ON if (value := os.environ.get(name))}
    for name, value in settings.items():
        try:
            os.fsencode(value).decode()
        except UnicodeDecodeError:  # systemd would leave it out, and the rig use other folders
            raise UserError(f"systemd needs {name} to be UTF-8, and it is not") from None
    return [f"{name}={value}" for name, value in settings.items()]


def _command(words: list[str]) -> str:
    program = words[0]
    if not program.isprintable() or {*program} & {*"\"'\\$"}:
        words = ["/bin/sh", "-c", 'exec "$0" "$@"', *words]  # systemd takes these only in arguments
    return " ".join(_word(word.replace("$", "$$")) for word in words)


def _word(text: str) -> str:
    """Quotes a word for systemd, whatever bytes it holds."""
    plain = (
        chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\' else f"\\x{byte:02x}"
        for byte in os.fsencode(text.replace("%", "%%"))
    )
    word = "".join(plain)
    return f'"{word}"' if {*word} & {*" ';"} else word
