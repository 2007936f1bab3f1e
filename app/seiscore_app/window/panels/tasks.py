"""Interpret, and each stage on its own."""

from __future__ import annotations

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QPushButton, QScrollArea, QWidget

from seiscore.workflow.planning.pipeline import AUTOMATIC, STAGES, with_parameters
from seiscore.workflow.planning.preview import box_around
from seiscore_app.window.appearance import icon
from seiscore_app.window.menus.commands import Commands
from seiscore_app.window.menus.recipes import copy_command
from seiscore_app.window.panels.parameters import ParameterForm
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import ElidedLabel, button, column, emblem, label, row, set_role, tool_button
from seiscore_app.window.widgets.progress import TaskProgress

_LOOKS = {
    "not run": ("circle-outline", "muted"),
    "waiting": ("clock-outline", "muted"),
    "running": ("progress-clock", "accent"),
    "done": ("check-circle", "good"),
    "stale": ("update", "warning"),
    "failed": ("alert-circle", "danger"),
    "damaged": ("alert-circle", "danger"),
}


class TaskPanel(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self.interpret = button("Interpret", session.runs.run, "play", primary=True)
        self.interpret.setToolTip("Run every automatic stage that is not up to date (F5)")
        self.progress = TaskProgress(session.tasks)
        for control in (self.interpret, self.progress):
            control.setFixedHeight(34)
        self.end_preview = button("End the preview", lambda: session.layers.set_preview(None), "close")
        self.rows = {name: StageRow(session, name) for name in STAGES}

        stages = column(spacing=0)
        usual = with_parameters(AUTOMATIC, {})
        for automatic, title in ((True, "Stages"), (False, "On request")):
            stages.addLayout(row(label(title, "muted"), margins=(10, 6)))
            for name, stage in STAGES.items():
                if (stage in usual) == automatic:
                    stages.addWidget(self.rows[name])
        stages.addStretch(1)
        inside, self.scroll_area = QWidget(), QScrollArea()
        inside.setLayout(stages)
        self.scroll_area.setWidget(inside)
        self.scroll_area.setWidgetResizable(True)
        self.scroll_area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroll_area.setMinimumWidth(250)
        copy = button("Copy as command", commands.copy_command.trigger, "console")
        save = tool_button("content-save-outline", "Save the parameters in a file…", commands.save_parameters.trigger)
        top = column(self.interpret, self.progress, self.end_preview, margins=(8, 8))
        self.setLayout(column(top, self.scroll_area, row(copy, None, save, margins=(8, 6)), spacing=0))
        session.tasks.changed.connect(self._follow)
        session.layers.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.interpret.setVisible(not self._session.tasks.busy)
        self.end_preview.setVisible(self._session.layers.preview is not None)


class StageRow(QFrame):
    """A stage's state, which unfolds into its parameters."""

    def __init__(self, session: Session, stage: str) -> None:
        super().__init__()
        self._session, self._stage = session, stage
        self._emblem, self.state = emblem(icon("circle-outline"), 16), label()
        self._chevron = emblem(icon("chevron-down", "muted"), 14)
        self.heading = QPushButton()
        self.heading.setProperty("role", "row")
        self.heading.setAccessibleName(STAGES[stage].title)
        self.heading.setCheckable(True)
        self.heading.setFixedHeight(28)
        title = ElidedLabel(STAGES[stage].title)
        self.heading.setLayout(row(self._emblem, title, None, self.state, self._chevron, margins=(8, 0)))
        self.heading.toggled.connect(self._unfold)
        self.cause = label(role="danger", wrap=True)
        self.cause.setContentsMargins(10, 2, 10, 6)
        self.cause.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

        self.form = ParameterForm(session, stage)
        self.run = button("Run", partial(session.runs.run, [stage], force=True), "play")
        self.run.setToolTip("Run this stage, and those it needs that are not up to date")
        self.preview = button("Preview", self._preview, "crop-free")
        self.preview.setToolTip("Try it on a small box round the place where the inline and the crossline cross")
        self.copy = tool_button("console", "Copy as command", partial(copy_command, session, stage))
        reset = tool_button("restore", "Put the parameters back to their defaults", self.form.reset)
        self._details = QWidget()
        buttons = row(self.run, self.preview, None, reset, self.copy, spacing=4)
        self._details.setLayout(
            column(label(STAGES[stage].help, "muted", wrap=True), buttons, self.form, margins=(10, 8), spacing=9)
        )
        self._details.hide()
        self.setLayout(column(self.heading, self.cause, self._details, spacing=0))
        # The Wheeler volume's third axis is its own, so a box of it cannot be laid over the survey.
        self.preview.setVisible(all(item.frame != "wheeler" for item in STAGES[stage].items))
        session.runs.changed.connect(self._follow)
        session.tasks.progressed.connect(self._advance)
        self._follow()

    def _unfold(self, unfolded: bool) -> None:
        self._details.setVisible(unfolded)
        self._chevron.setIcon(icon("chevron-up" if unfolded else "chevron-down", "muted"))

    def _preview(self) -> None:
        i, j, _ = self._session.navigation.position
        self._session.runs.preview(self._stage, box_around(i, j, self._session.geometry.shape))

    def _follow(self) -> None:
        session = self._session
        state = session.runs.state(self._stage)
        name, role = _LOOKS[state]
        self._emblem.setIcon(icon(name, role))
        self.state.setText(state)
        set_role(self.state, role if role in ("warning", "danger") else "muted")
        self.cause.setText(session.runs.failures.get(self._stage) or session.survey.damage.get(self._stage, ""))
        self.cause.setVisible(state in ("failed", "damaged"))
        for control in (self.run, self.preview):
            control.setEnabled(not session.tasks.busy)
        self.form.setEnabled(state != "running")

    def _advance(self) -> None:
        progress = self._session.runs.progress
        if progress and progress.stage == self._stage and self._session.runs.state(self._stage) == "running":
            self.state.setText(f"running {progress.share:.0%}")
