"""What the app prints as it ends: where the music and the work are."""

from dataclasses import dataclass
from pathlib import Path

from engine.model.names import printable
from engine.protocol.messages import Goodbye, Info
from engine.rig.options import DEFAULT_RIG
from engine.storage import files


@dataclass(frozen=True)
class Ending:
    rig: str
    info: Info
    goodbye: Goodbye | None  # None if the rig has not ended, or has died
    is_running: bool

    @property
    def _again(self) -> str:
        return "stepdeck" if self.rig == DEFAULT_RIG else f"stepdeck --rig {self.rig}"

    def said(self) -> str:
        if self.is_running:
            return self._at_risk() or f"The rig is still running. To come back to it: {self._again}"
        kept = f"Unsaved work is kept. To go on with it: {self._again}"
        return self._not_kept() or kept * self.info.unsaved

    def after_failure(self, failure: BaseException, log: Path | None) -> str:
        where = f"; the details are in {files.shown(log)}" if log else ""
        first = f"stepdeck: the app failed with {type(failure).__name__}{where}"
        if self.is_running:
            safe = f"The music and your work are safe in the rig. To come back to it: {self._again}"
            return f"{first}\n{self._at_risk() or safe}"
        safe = f"The music has stopped, and your work is safe. To go on with it: {self._again}"
        return f"{first}\n{self._not_kept() or safe}"

    def _at_risk(self) -> str:
        if not (self.info.unsaved and self.info.autosave_problem):
            return ""
        return (
            "The rig is still running, but its autosave is failing. "
            f"To come back to it and save: {self._again}"
        )

    def _not_kept(self) -> str:
        if self.goodbye and self.goodbye.text:
            resumed = "" if self.goodbye.lost else f". To go on with it: {self._again}"
            return printable(self.goodbye.text) + resumed
        if not self.goodbye and self.info.unsaved and self.info.autosave_problem:
            return "The rig has died while its autosave was failing, so the last edits are lost"
        return ""
