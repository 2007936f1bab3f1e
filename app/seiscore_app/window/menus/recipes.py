"""Taking a project's parameters to the command line and to a file, and back."""

from __future__ import annotations

from pathlib import Path

from PyQt6.QtWidgets import QApplication, QFileDialog, QWidget

from seiscore.workflow.planning.recipes import read_parameter_file
from seiscore_app.window.state.session import Session

_FILTER = "Parameter files (*.toml)"


def copy_command(session: Session, stage: str | None = None) -> None:
    line = session.survey.stages.command_line(stage)
    if clipboard := QApplication.clipboard():
        clipboard.setText(line)
        session.messages.say(f"Copied: {line}")


def save_parameters(parent: QWidget, session: Session) -> None:
    suggested = session.survey.path.parent / f"{session.survey.path.name}-parameters.toml"
    if name := QFileDialog.getSaveFileName(parent, "Save parameters", str(suggested), _FILTER)[0]:
        with session.messages.catching():
            session.survey.stages.write_parameter_file(Path(name))
            session.messages.say(f"Saved the parameters in {name}")


def load_parameters(parent: QWidget, session: Session) -> None:
    if name := QFileDialog.getOpenFileName(parent, "Load parameters", str(session.survey.path.parent), _FILTER)[0]:
        with session.messages.catching():
            session.runs.choose(read_parameter_file(Path(name)))
