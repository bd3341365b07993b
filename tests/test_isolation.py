"""No test can reach the folders of the user who runs it."""

import pytest

from engine.storage import folders


def in_a_test_home():
    return all(
        path.parents[1].name.startswith("sd-") for path in (folders.data(), folders.config())
    )


@pytest.mark.parametrize("home", ["shadowed"])
def test_a_parameter_named_home_leaves_the_folders_apart(home):
    assert in_a_test_home()


def test_undoing_patches_leaves_the_folders_apart(monkeypatch):
    monkeypatch.undo()
    assert in_a_test_home()
