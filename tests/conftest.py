from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def field_data():
    """The folder of field surveys beside the checkout. Tests that ask for it skip where it is absent."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("no field data beside the checkout")
    return folder
