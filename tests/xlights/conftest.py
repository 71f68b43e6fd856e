import pytest

from show_folders import Show


@pytest.fixture
def show(tmp_path, ucsled):
    return Show(tmp_path, ucsled)
