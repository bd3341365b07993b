from collections import deque

from tui.message_line import MessageLine


def test_a_notice_with_a_new_count_replaces_the_last_and_others_stack_up():
    line, late = MessageLine(lambda: None), "The machine fell behind, and {} left out"
    faults = ["Hat 2 is silent", "Hat 3 is silent"]
    line.take(deque([late.format("1 note was"), *faults, late.format("12 notes were")]), "")
    assert line.text.split("\n") == [*faults, late.format("12 notes were")]
