"""Remakes projects/ and the JSON files here by running the released commit.

    python -m tests.release.remake

Run it after adding a case. It needs the repository's history, which the tests do not.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir, suppress
from itertools import count
from pathlib import Path
from unittest import mock

RELEASE = "471f5d3"
_ROOT = Path(__file__).parents[2]


def main():
    """Runs `record` in a child, for which the release's packages come before the present ones."""
    with tempfile.TemporaryDirectory(prefix="sd-") as folder:
        archive = ["git", "archive", RELEASE, "engine", "tui", "themes", "docs/settings.md"]
        tar = subprocess.check_output(archive, cwd=_ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=tar, check=True)
        environment = {
            "STEPDECK_KERNELS": str(_ROOT / ".pytest_cache" / "kernels"),
            **os.environ,
            **{f"XDG_{kind}_HOME": f"{folder}/{kind}" for kind in ("CONFIG", "DATA", "STATE")},
            "XDG_RUNTIME_DIR": folder,
            "PYTHONPATH": os.pathsep.join((folder, str(_ROOT))),
        }
        code = f"from tests.release.remake import record; record({folder!r})"
        subprocess.run([sys.executable, "-P", "-c", code], env=environment, check=True)


def record(release):
    import engine
    from tests.release import audio_files, cases, interface

    assert Path(engine.__file__).is_relative_to(release)
    built, folder = Path(release, "built"), Path(release, "played")
    built.mkdir()
    folder.mkdir()
    _save_projects(built)
    audio_files.write_projects(folder)

    played = dict(cases.CASES)
    sounds = {"Kick": "kick", "Snare": "snare", "Hat": "hihat", "Metal": "bia-clone"}
    sounds |= {"Keys": "juno", "Bass": "neuro", "Sample": "sampler", "Out": "midi"}
    for sound, kind in sounds.items():
        for preset in interface.answers(folder, "engines", f"preset list {sound}")[0]["presets"]:
            name = f"{kind}/{preset['name']}"
            played[name] = cases.preset(name)
    _write(cases.FINGERPRINTS, {name: cases.play(case, folder) for name, case in played.items()})

    manual = Path(release, "docs/settings.md").read_text("utf-8")
    facts = {"names": engine.__all__, "signatures": interface.signatures()}
    facts |= {"flags": interface.flags(), "rig": interface.of_a_rig()}
    for project, address in interface.PROJECT_SCOPES:
        facts[address] = _settings(folder, project, address, manual)
    _write(interface.INTERFACE, facts)


def _save_projects(folder):
    import engine
    from engine.storage import takes
    from tests.release import audio_files, cases, project_scripts

    shutil.rmtree(audio_files.PROJECTS, ignore_errors=True)
    audio_files.PROJECTS.mkdir()
    audio_files.write_samples(folder)
    numbers = count(1)

    def take_path(channel):
        """In place of a name with the time in it, which would differ on each run."""
        return str(takes.pool() / f"take-{next(numbers)}.wav")

    with chdir(folder), mock.patch.object(takes, "new_path", take_path):
        for name, commands in (project_scripts.PLAIN | project_scripts.AUTOMATED).items():
            save = f"{'@25 ' * ('@' in commands)}save {name}.stepdeck"
            options = {"commands": cases.script(f"{commands};{save}"), "audio_input": "input.wav"}
            engine.render(engine.Project(), "out.wav", bars=7, **options)
            shutil.copy(f"{name}.stepdeck", audio_files.PROJECTS)


def _settings(folder, project, address, manual):
    """Each field's value, and what it reads as after each choice or limit in the manual is set."""
    import engine
    from tests.release.interface import answers

    found = {}
    for field, value in answers(folder, project, f"get {address}")[0].items():
        if isinstance(value, dict | list) and address == "project":
            continue  # the parts of the project, which have scopes of their own
        words = set()
        for legal in re.findall(rf"^\| `{field}` \| (.*?) \|", manual, re.MULTILINE):
            words.update(*re.findall(r"from (\S+) to ([\d.-]+)", legal))
            words.update(re.findall(r"^\w+(?= or )|(?<= or )off$", legal))
            words.update(legal[7:].split(", ") if legal.startswith("one of ") else ())
        found[field] = [value, {}]
        for word in sorted(words):
            with suppress(engine.UserError):  # it belongs to a namesake in another scope
                commands = f"set {address} {field} '{word}'; get {address} {field}"
                found[field][1][word] = answers(folder, project, commands)[-1]
    return found


def _write(path, entries):
    lines = (f"{json.dumps(k)}:{json.dumps(v, separators=(',', ':'))}" for k, v in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    main()
