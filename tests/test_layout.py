"""The shape of the source tree: no circle of imports, and no crowded folder."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("engine", "tui")
MOST_FILES = 25


def a_circle(*packages):
    """Modules that import each other in a circle, if only for types or within a function."""
    graph = grimp.build_graph(*packages, exclude_type_checking_imports=False, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return []


@pytest.mark.parametrize("guard", ["if TYPE_CHECKING:", "def later():"])
def test_a_hidden_circle_is_found(tmp_path, monkeypatch, guard):
    package = tmp_path / "circular"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "a.py").write_text("from circular import b")
    (package / "b.py").write_text(f"{guard}\n    from circular import a")
    monkeypatch.syspath_prepend(tmp_path)
    assert set(a_circle("circular")) == {"circular.a", "circular.b"}


def test_no_modules_import_each_other_in_a_circle():
    assert a_circle(*PACKAGES) == []


def test_no_folder_is_crowded():
    sources = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    counts = Counter(path.parent for path in sources if path.name != "__init__.py")
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}
