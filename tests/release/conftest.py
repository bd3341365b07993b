import pytest

from tests.release import audio_files


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """Holds the projects that the release saved, and the audio that they play."""
    path = tmp_path_factory.mktemp("release")
    audio_files.write_projects(path)
    return path
