import pytest

from engine.model.project import Project
from engine.storage import imports, projects


@pytest.fixture
def imported(tmp_path):
    """Imports some bytes, and returns the report with the project as saved and opened again."""

    def run(data, drums="", into=None):
        (tmp_path / "in.mid").write_bytes(data)
        project, said = imports.imported(into or Project(), tmp_path / "in.mid", drums)
        projects.save(project, tmp_path / "imported.stepdeck")
        assert projects.load(tmp_path / "imported.stepdeck") == project
        return project, "\n".join(said)

    return run
