"""The dialog that shows what a survey file holds before it becomes a project."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from PyQt6.QtCore import QSignalBlocker, Qt, QTimer
from PyQt6.QtGui import QFontDatabase
from PyQt6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QFileDialog,
    QGridLayout,
    QPlainTextEdit,
    QProgressBar,
    QScrollArea,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from seiscore.io.layout import Crop, Layout
from seiscore.io.survey_file import SurveyFile
from seiscore.io.surveys import inspect_survey, kind_of, text_header
from seiscore.project.manifest import is_project
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.folders import check_vacant
from seiscore.workflow.running.resources import size_text
from seiscore.workflow.volumes.importing import fingerprint, import_survey
from seiscore_app.window.dialogs.layout_form import FIELD_TITLES, LayoutForm
from seiscore_app.window.dialogs.parts import Dialog, PathField, form, without_flags
from seiscore_app.window.dialogs.survey_preview import PreviewImages, SurveyPreview
from seiscore_app.window.state.messages import explained
from seiscore_app.window.state.tasks import Tasks
from seiscore_app.window.state.theme import DARK, Theme
from seiscore_app.window.views.slice_view import vertical_name
from seiscore_app.window.widgets.basics import ElidedLabel, Placeholder, column, label, row, set_role

_TYPING_MS = 500


@dataclass(frozen=True, eq=False)
class ImportRequest:
    survey: SurveyFile
    folder: Path
    layout: Layout
    crop: Crop
    overwrite: bool

    def run(self) -> Path:
        """Make the project, reporting through `runtime.progress`, and give its folder."""
        mark = fingerprint(self.survey.path, self.layout, self.crop)
        import_survey(self.survey.cropped(self.crop), self.folder, overwrite=self.overwrite, mark=mark)
        return self.folder


def ask_import(parent: QWidget | None, path: Path) -> ImportRequest | None:
    dialog = ImportDialog(parent, path)
    request = dialog.request if dialog.exec() else None
    dialog.deleteLater()
    return request


class ImportDialog(Dialog):
    def __init__(self, parent: QWidget | None, path: Path) -> None:
        super().__init__(parent, "Import a survey", "Import")
        self.request: ImportRequest | None = None
        """What the fields now ask for; None while they ask for something that cannot be done."""
        self._path, self._tasks = path, Tasks(self)
        self._survey: SurveyFile | None = None
        self._given = Layout()
        kind, header = _first_look(path)
        self.layout_form = LayoutForm(kind)
        self.preview = SurveyPreview(Theme(self.palette().window().color().name() == DARK.panel, self))
        self.header, self.notes = _text_box(header, fixed=True), _text_box("", fixed=False)
        self.ends = [[QDoubleSpinBox() for _ in range(2)] for _ in range(3)]
        self.folder, self.replace = PathField(self._browse), QCheckBox("Replace the project that is there")
        names = (path.stem + (f"-{number}" if number > 1 else "") for number in count(1))
        home = path.parent if os.access(path.parent, os.W_OK) else Path.home()
        self.folder.set_path(next(home / name for name in names if not (home / name).exists()))
        self._axis_names = [label(name) for name in ("Inlines", "Crosslines", "Z")]
        self.words, self._pictures, self._bar = (
            Placeholder("file-search-outline", ""),
            QStackedWidget(),
            QProgressBar(),
        )
        self._arrange(has_header=bool(header))

        self._typing = QTimer(self)
        self._typing.setSingleShot(True)
        self._typing.timeout.connect(self._inspect)
        self.layout_form.changed.connect(self._inspect_soon)
        self.folder.changed.connect(self._check)
        self.replace.toggled.connect(self._check)
        self._tasks.failed.connect(self._refuse)
        self._tasks.progressed.connect(self._show_progress)
        self._inspect()

    def done(self, result: int) -> None:
        self._typing.stop()
        self._tasks.close()
        super().done(result)

    def _arrange(self, *, has_header: bool) -> None:
        self._pictures.addWidget(self.preview)
        self._pictures.addWidget(self.words)
        self.tabs = QTabWidget()
        self.tabs.addTab(self._pictures, "Section and outline")
        self.tabs.addTab(self.header, "Text header")
        self.tabs.setTabVisible(1, has_header)
        self.notes.setFixedHeight(84)
        self._crop, grid = QWidget(), QGridLayout()
        grid.setContentsMargins(0, 0, 8, 0)
        for stretched in (1, 3):
            grid.setColumnStretch(stretched, 1)
        self._crop.setLayout(grid)
        for number, (name, (first, last)) in enumerate(zip(self._axis_names, self.ends, strict=True)):
            for place, part in enumerate((name, first, label("to", "muted"), last)):
                grid.addWidget(part, number, place)
            for end in (first, last):
                end.valueChanged.connect(self._check)
        scroll = QScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(self.layout_form)
        side = QWidget()
        side.setFixedWidth(290)
        side.setLayout(column(label("Layout", "heading"), scroll, label("Crop", "heading"), self._crop))
        destination = row(form({"Project folder": self.folder}), self.replace)
        middle = row(side, column(self.tabs, self.notes), spacing=12)
        self.lay_out(ElidedLabel(self._path.name, "subtitle"), middle, destination, self._bar)
        self.resize(1060, 660)

    def _browse(self) -> str:
        """A folder that holds other things gets a new one inside it."""
        chosen = QFileDialog.getExistingDirectory(self, "Where to keep the project", str(self._path.parent))
        in_use = chosen and not is_project(Path(chosen)) and any(Path(chosen).iterdir())
        return str(Path(chosen) / self._path.stem) if in_use else chosen

    def _inspect_soon(self) -> None:
        self._forget()
        self._typing.start(_TYPING_MS)

    def _forget(self) -> None:
        self._tasks.cancel()
        self._survey = self.request = None
        self.replace.hide()
        self._crop.setEnabled(False)
        self.tell("Reading the file…", ready=False)

    def _inspect(self) -> None:
        self._forget()
        self._show_words("Reading the trace headers…")
        try:
            self._given = given = self.layout_form.given()
        except SeiscoreError as error:
            self._refuse(error)
            return
        self._tasks.start("Inspecting", lambda: PreviewImages.of(inspect_survey(self._path, given)), self._show)

    def _show_progress(self) -> None:
        self._bar.setVisible(self._tasks.busy)
        self._bar.setValue(round(100 * self._tasks.current.share) if self._tasks.current else 0)

    def _show_words(self, text: str, role: str = "muted") -> None:
        self.words.text.setText(text)
        set_role(self.words.text, role)
        self.notes.hide()
        self._pictures.setCurrentWidget(self.words)
        self._bar.hide()

    def _refuse(self, error: Exception) -> None:
        self._show_words(without_flags(explained(error), FIELD_TITLES), "danger")
        self.tell("The file cannot be imported as it is.", "danger", ready=False)

    def _show(self, images: PreviewImages) -> None:
        if self._typing.isActive() or self._tasks.busy:
            return
        self._survey = survey = images.survey
        self._bar.hide()
        self.layout_form.show_detected(survey.layout)
        self.notes.setPlainText(without_flags("\n".join(survey.notes), FIELD_TITLES))
        self.notes.show()
        self.preview.show_survey(images)
        self._pictures.setCurrentWidget(self.preview)
        self._axis_names[2].setText(f"{vertical_name(survey.geometry.z_unit)} ({survey.geometry.z_unit})")
        for axis, ends in zip(survey.geometry.axes, self.ends, strict=True):
            for end, value in zip(ends, (axis.first, axis.last), strict=True):
                with QSignalBlocker(end):
                    end.setDecimals(0 if axis.first % 1 == axis.step % 1 == 0 else 3)
                    if (end.minimum(), end.maximum()) != (axis.first, axis.last):
                        end.setRange(axis.first, axis.last)
                        end.setValue(value)
                    end.setSingleStep(axis.step)
        self._crop.setEnabled(True)
        self._check()

    def _check(self) -> None:
        survey, folder, self.request = self._survey, self.folder.path, None
        if survey is None:
            return
        whole = [(first.value(), last.value()) == (first.minimum(), last.maximum()) for first, last in self.ends]
        crop = Crop(*(None if all_ else (a.value(), b.value()) for all_, (a, b) in zip(whole, self.ends, strict=True)))
        taken = folder is not None and is_project(folder)
        self.replace.setVisible(taken)
        try:
            kept = survey.cropped(crop)
            self.preview.show_crop(kept.geometry)
            if folder is None:
                raise SeiscoreError("Give a folder for the project.")
            if taken and not self.replace.isChecked():
                raise SeiscoreError(
                    f"{folder} is already a project. Choose another folder, or tick the box to replace it."
                )
            check_vacant(folder, overwrite=taken)
        except (SeiscoreError, OSError) as error:
            self.tell(str(error), "danger", ready=False)
            return
        if survey.unit_in_doubt:
            question = (
                "Is this survey in time or in depth? Its header leaves that in doubt. Choose the “Vertical unit”."
            )
            self.tell(question, "warning", ready=False)
            return
        self.request = ImportRequest(survey, folder, self._given, crop, taken)
        size = f"{' × '.join(f'{n:,}' for n in kept.shape)} samples, {size_text(4 * math.prod(kept.shape))}"
        loss = " The project that is there will be lost, with its picks." if taken else ""
        self.tell(f"{size}, with {kept.live.sum():,} live traces.{loss}", "warning" if taken else "muted", ready=True)


def _first_look(path: Path) -> tuple[str, str]:
    """The kind of file and its text header. What is wrong with a file is for the inspection to say."""
    try:
        return kind_of(path), text_header(path)
    except SeiscoreError:
        return "segy", ""


def _text_box(text: str, *, fixed: bool) -> QPlainTextEdit:
    box = QPlainTextEdit(text)
    box.setReadOnly(True)
    if fixed:
        box.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        box.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
    return box
