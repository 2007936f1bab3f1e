"""The dialog that grows a geobody from a click. The views show it as its threshold moves."""

from __future__ import annotations

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDoubleSpinBox, QLineEdit, QSlider, QWidget

from seiscore.mapping.geobodies import BodyGrower, Geobody
from seiscore.project.sources import Sources
from seiscore.project.work import unused_name
from seiscore.survey.arrays import Points
from seiscore.workflow.prospects import bodies
from seiscore_app.window.dialogs.parts import Dialog, choice, form
from seiscore_app.window.state.messages import explained
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.legend import short_number


class BodyDialog(Dialog):
    def __init__(self, parent: QWidget | None, session: Session, seed: Points) -> None:
        super().__init__(parent, "Grow a geobody", "Keep")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session, self._seed = session, seed
        self._grower: BodyGrower | None = None
        self._made: Sources = ()
        self._settings: dict[str, object] = {}
        self.name = QLineEdit(unused_name("Body", [body.name for body in session.survey.bodies.all()]))
        layers = [one for one in session.layers.all() if one.item.frame == "survey" and one.item.kind != "labels"]
        self.volume = choice(
            {one.item.title: one.name for one in layers if session.survey.volumes.has(one.name)}, self._read
        )
        self.reach, self.share = QDoubleSpinBox(), QSlider(Qt.Orientation.Horizontal)
        self.reach.setRange(0.5, 200)
        self.reach.setValue(session.survey.bodies.usual_reach())
        self.reach.setKeyboardTracking(False)
        self.share.setRange(0, 100)
        self.share.setValue(round(100 * bodies.USUAL_SHARE))
        self.share.setToolTip("From the background, on the left, to the value that was clicked")
        self.lay_out(
            form({"Name": self.name, "Attribute": self.volume, "Age each way": self.reach, "Threshold": self.share})
        )
        self.setMinimumWidth(380)
        self.reach.valueChanged.connect(self._read)
        self.share.valueChanged.connect(self._grow)
        session.closing.connect(self.reject)
        self._read()

    def accept(self) -> None:
        if grown := self._session.study.growing:
            self._session.study.keep_body(self.name.text(), grown, self._made, **self._settings)
        super().accept()

    def done(self, result: int) -> None:
        self._session.jobs.cancel(self)
        self._session.study.try_body(None)
        super().done(result)

    def _read(self) -> None:
        survey, volume, reach = self._session.survey, self.volume.currentData(), self.reach.value()

        def ready(grower: BodyGrower) -> None:
            self._grower = grower
            self._grow()

        self._grower = None
        self._made, self._settings = (
            survey.bodies.sources(volume),
            {"seed": self._seed.tolist(), "volume": volume, "reach": reach},
        )
        self.tell("Reading…", ready=False)
        self._session.jobs.submit(self, lambda: survey.bodies.grower(self._seed, volume, reach), ready, self._fail)

    def _grow(self) -> None:
        if (grower := self._grower) is None:
            return
        survey, threshold = self._session.survey, grower.threshold(self.share.value() / 100.01)

        def grow() -> tuple[Geobody, dict[str, object]]:
            grown = grower.grow(threshold)
            return grown, survey.bodies.summary(grown)

        def show(made: tuple[Geobody, dict[str, object]]) -> None:
            self._settings["threshold"] = float(threshold)
            self._session.study.try_body(made[0])
            side, size = "Above" if grower.at_seed >= threshold else "Below", made[1]
            self.tell(f"{side} {short_number(threshold)}: {size['volume']:.3g} {size['volume_unit']}.", ready=True)

        self._session.jobs.submit(self, grow, show, self._fail, interrupt=False)

    def _fail(self, error: Exception) -> None:
        self.tell(explained(error), "danger", ready=False)
