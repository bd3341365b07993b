"""Inputs and outputs answer to the same spellings."""

import pytest

from engine.devices import listing
from engine.model.errors import UserError

FOUND = [
    {"index": 0, "api": "ALSA", "name": "Built-in 18i8"},
    {"index": 1, "api": "ALSA", "name": "Café USB (hw:2,0)"},
]


@pytest.fixture(params=["input", "output"])
def find(request):
    if request.param == "input":
        return lambda wanted: listing.matching_input(FOUND, wanted, FOUND[0])
    return lambda wanted: listing.matching(FOUND, wanted)[0]


@pytest.mark.parametrize("wanted", ["1", "usb", "CAFE\u0301\u00a0USB", "Café USB (hw:1,0)"])
def test_a_device_is_found_however_it_is_typed_and_after_a_replug(find, wanted):
    assert find(wanted) == FOUND[1]


def test_a_number_is_never_taken_for_part_of_a_name(find):
    with pytest.raises(UserError, match="matches '8'"):
        find("8")
