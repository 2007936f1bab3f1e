import importlib
from pathlib import Path

import pytest


@pytest.fixture
def launch(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "packaging")
    return importlib.import_module("launch")
