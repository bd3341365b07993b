"""The system packages that Stepdeck may need, and the command that installs them on this machine.

`.ci/packages` repeats those that `./run` needs before there is a Python to ask.
"""

import platform
import shlex
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Package(NamedTuple):
    """Its names for each package manager; empty where that has none. `{python}` is like 3.14."""

    title: str
    apt: str
    dnf: str
    pacman: str
    brew: str = ""


PORTAUDIO = Package("PortAudio", "libportaudio2", "portaudio", "portaudio", "portaudio")
SNDFILE = Package("libsndfile", "libsndfile1", "libsndfile", "libsndfile", "libsndfile")
# apt's name for the library itself differs between releases. The headers bring the right one.
ALSA = Package("ALSA's library", "libasound2-dev", "alsa-lib", "alsa-lib")
JACK = Package("JACK", "jackd2", "jack-audio-connection-kit", "jack2", "jack")
PIPEWIRE_JACK = Package(
    "PipeWire's JACK library",
    "pipewire-jack",
    "pipewire-jack-audio-connection-kit",
    "pipewire-jack",
)
PIPEWIRE_ALSA = Package(
    "PipeWire's ALSA plug-in", "pipewire-alsa", "pipewire-alsa", "pipewire-alsa"
)
PIPEWIRE_TOOLS = Package("PipeWire's tools", "pipewire-bin", "pipewire-utils", "pipewire")
PULSE_ALSA = Package(
    "PulseAudio's ALSA plug-in", "libasound2-plugins", "alsa-plugins-pulseaudio", "pulseaudio-alsa"
)
MIDI_BUILD = Package(
    "a C++ compiler" + ", pkg-config and ALSA's headers" * (sys.platform == "linux"),
    "g++ pkg-config libasound2-dev",
    "gcc-c++ pkgconf-pkg-config alsa-lib-devel",
    "gcc pkgconf alsa-lib",
)
PYTHON_HEADERS = Package("Python's headers", "python{python}-dev", "python{python}-devel", "")

COMMANDS = {
    "apt": "sudo apt install",
    "dnf": "sudo dnf install",
    "pacman": "sudo pacman -S",
    "brew": "brew install",
}
# By the system's own word, since each of these can install the others' managers too.
_MANAGERS = {"debian": "apt", "ubuntu": "apt", "fedora": "dnf", "rhel": "dnf", "arch": "pacman"}


def manager() -> str | None:
    """This machine's key in COMMANDS."""
    if sys.platform == "darwin":
        return "brew"
    with suppress(OSError):
        release = platform.freedesktop_os_release()
        families = release["ID"], *release.get("ID_LIKE", "").split()
        return next((_MANAGERS[name] for name in families if name in _MANAGERS), None)
    return None


def install_command(*packages: Package) -> str | None:
    """None if this machine has no manager that Stepdeck knows, or that has none of them."""
    if not (tool := manager()):
        return None
    names = " ".join(getattr(package, tool) for package in packages)
    words = names.format(python="{}.{}".format(*sys.version_info)).split()
    return " ".join([COMMANDS[tool], *words]) if words else None


def advice(*packages: Package) -> str:
    """A sentence for a message, with no full stop: `Run: sudo dnf install portaudio`."""
    if command := install_command(*packages):
        return f"Run: {command}"
    return f"Install {' and '.join(package.title for package in packages)}"


def pip_command(requirement: str) -> str:
    """Installs into Stepdeck's own environment, which the shell's `pip` would not."""
    return shlex.join([sys.executable, "-m", "pip", "install", requirement])


def rtmidi_advice(error: ImportError) -> str:
    """What to do about the error from importing rtmidi."""
    if not isinstance(error, ModuleNotFoundError):
        return advice(ALSA) if sys.platform == "linux" else "Install Stepdeck again"
    tools = [MIDI_BUILD] if _has_python_headers() else [MIDI_BUILD, PYTHON_HEADERS]
    return f"{advice(*tools)}; then: {pip_command('python-rtmidi')}"


def _has_python_headers() -> bool:
    return Path(sysconfig.get_path("include"), "Python.h").exists()
