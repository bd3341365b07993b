"""Ends the holds of a client that has died, frozen or lost its terminal."""

from engine.commands import holds
from engine.rig.service import RigService


class LapsedHolds(RigService):
    def tend(self) -> None:
        if holds.lapsed(self.rig.session):
            with self.rig.commanding() as session:
                session.catch_up()
                for key in holds.lapsed(session):  # a renewal may have had the session first
                    holds.end(session, key, str(holds.LEASE))
