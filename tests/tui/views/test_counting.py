"""The screen counts from 1, where commands count from 0."""

import pytest

from tui.control import SettingControl


@pytest.mark.parametrize(
    ("address", "first", "typed", "value"),
    [("sound Kick top", "1", "5", 4), ("scene Loop 1 start", "1.1", "2.2", 4)],
)
def test_a_loops_start_is_shown_and_typed_from_one(studio, address, first, typed, value):
    studio.add("Kick", "kick").do("channel add Loop midi\nset project metre 7/8")
    control = SettingControl.of(*address.split())
    assert control.read(studio.project).text == first
    studio.do(f"set {address} {control.for_command(typed, studio.project)}")
    assert (studio.do(f"get {address}"), control.read(studio.project).text) == (value, typed)
