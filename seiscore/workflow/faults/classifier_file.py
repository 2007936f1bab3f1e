"""A trained classifier as a project and a file of JSON hold it: numbers alone, checked as they are read."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import msgspec

from seiscore.io.files import opened
from seiscore.project.work import CLASSIFIER, Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import written_aside

if TYPE_CHECKING:
    from seiscore.faults.evidence.classifier import Classifier

_LONGEST = 2**16  # bytes
_Weight = Annotated[float, msgspec.Meta(ge=-1e6, le=1e6)]
_Weights = Annotated[list[_Weight], msgspec.Meta(min_length=4, max_length=4)]


@dataclass(frozen=True)
class _Heading:
    format: Literal["seiscore fault classifier"]
    version: int


@dataclass(frozen=True)
class SavedClassifier(_Heading):
    trained_on: Literal["line", "volume"]
    network: _Weights
    scan: _Weights
    bias: _Weight


def from_settings(settings: object) -> SavedClassifier:
    """As a project keeps it."""
    try:
        return msgspec.convert(settings, SavedClassifier)
    except msgspec.ValidationError as error:
        raise SeiscoreError("The project's fault classifier is damaged. Train it again, or forget it.") from error


def classifier_of(work: Work) -> Classifier | None:
    from seiscore.faults.evidence.classifier import Classifier  # loads scipy

    saved = next((from_settings(item.settings) for item in work.kept_of(CLASSIFIER)), None)
    return Classifier(tuple(saved.network), tuple(saved.scan), saved.bias) if saved else None


def write_classifier(path: Path, classifier: SavedClassifier) -> None:
    with written_aside(path) as file:
        file.write(msgspec.json.format(msgspec.json.encode(classifier)) + b"\n")


def read_classifier(path: Path) -> SavedClassifier:
    with opened(path) as file:
        content = file.read(_LONGEST)
    try:
        text = content.decode(json.detect_encoding(content))
        if (version := msgspec.json.decode(text, type=_Heading).version) != 1:
            raise SeiscoreError(f"{path.name} is a classifier of version {version}. Update Seiscore, or train again.")
        return msgspec.json.decode(text, type=SavedClassifier)
    except (UnicodeError, RecursionError, msgspec.DecodeError) as error:
        cause = str(error)[:120] if isinstance(error, msgspec.ValidationError) else "It is not JSON"
        raise SeiscoreError(
            f"{path.name} is damaged, or is no fault classifier. {cause}. "
            "Copy it again, or make one with `seiscore train-faults`."
        ) from error
