"""The `audio` group. Only its members and whoever sits at the screen may open the sound card."""

import os
import shlex
import sys
from typing import NamedTuple

_LACKING = "so a rig that starts at boot or over SSH cannot open the sound card or MIDI"


class Problem(NamedTuple):
    text: str
    fix: str


def problem() -> Problem | None:
    if sys.platform != "linux" or os.getuid() == 0:
        return None
    import grp
    import pwd

    try:
        group, user = grp.getgrnam("audio").gr_gid, pwd.getpwuid(os.getuid())
    except KeyError:  # the system has no such group, or this is a container's nameless user
        return None
    # A reboot, since logging out does not end a systemd that lingers with the old groups.
    if group not in os.getgrouplist(user.pw_name, user.pw_gid):
        fix = f"Run `sudo usermod -aG audio {shlex.quote(user.pw_name)}`, and reboot"
        return Problem(f"you are not in the audio group, {_LACKING}", fix)
    if group not in (os.getgid(), *os.getgroups()):
        return Problem("you joined the audio group after this login began", "Reboot, so it counts")
    return None
