"""Actions for a show: the set list and recording the master."""

from tui.actions.context import ActionContext
from tui.actions.registry import action, sends
from tui.dialogs.dialog import Dialog
from tui.dialogs.set_list import SetListDialog

sends("capture", "Record the master to disk, or end that", "Playing", lambda s: ("capture",))
sends("next_project", "Next in the set list", "Playing", lambda s: ("setlist", "next"))
sends("previous_project", "Previous in the set list", "Playing", lambda s: ("setlist", "previous"))
sends(
    "stay",
    "Cancel the set list's switch",
    "Playing",
    lambda s: ("setlist", "cancel"),
    "Staying with this project",
)


@action("set_list", "Set list", "Files")
async def _set_list(app: ActionContext) -> Dialog:
    return SetListDialog(app.folder)
