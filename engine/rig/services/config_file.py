"""Saves the rig's settings to the config file as they change."""

from engine.model.config import RigConfig
from engine.model.errors import UserError
from engine.rig.service import RigContext, RigService
from engine.storage import config, files, folders
from engine.storage.lock import FileLock


class ConfigFile(RigService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        try:
            self.stored = config.load(rig.options.name)
        except UserError as error:
            self.stored = RigConfig()
            rig.notices.add(f"The rig's settings were skipped: {error}")
        # Only what differs from this is written, so the options never reach the file.
        self.stored = self._tried = rig.options.over(self.stored)

    def overrule(self, config: RigConfig) -> None:
        """At the start, for settings that cannot be had. The file keeps them for next time."""
        self.rig.session.config = self.stored = self._tried = config

    def tend(self) -> None:
        """After a failure, the next change tries all of them again."""
        wanted = self.rig.session.config
        if wanted is not self._tried:
            self._tried = wanted
            try:
                lock = folders.data() / "config.lock"  # every rig writes to the one file
                with files.about(lock, "use", OSError), FileLock(lock).waiting():
                    config.save(self.rig.options.name, self.stored, wanted)
            except UserError as error:
                self.rig.notices.add(f"The setting holds only until the rig ends: {error}")
            else:
                self.stored = wanted

    def close(self) -> None:
        self._tried = self.stored
        self.tend()
