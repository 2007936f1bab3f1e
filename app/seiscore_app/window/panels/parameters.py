"""A stage's form, made from the declaration of its parameters."""

from __future__ import annotations

from functools import partial

from PyQt6.QtWidgets import QCheckBox, QComboBox, QWidget

from seiscore.workflow.planning.pipeline import STAGES
from seiscore.workflow.running.parameters import Parameter, describe
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.basics import column, label
from seiscore_app.window.widgets.numbers import NumberField, SliderField

Control = QCheckBox | QComboBox | NumberField | SliderField

_WIDE_RATIO = 20


class ParameterForm(QWidget):
    def __init__(self, session: Session, stage: str) -> None:
        super().__init__()
        self._session, self._stage = session, stage
        self._parameters = describe(STAGES[stage].parameters)
        self.controls = {parameter.name: self._control(parameter) for parameter in self._parameters}
        layout = column(spacing=9)
        for parameter in self._parameters:
            unit = f" ({parameter.unit})" if parameter.unit else ""
            title = [] if parameter.type is bool else [label(parameter.label + unit, wrap=True)]
            explanation = label(parameter.help, "help", wrap=True)
            layout.addLayout(column(*title, self.controls[parameter.name], explanation, spacing=1))
        self.setLayout(layout)
        if stage == "discontinuities" and isinstance(threshold := self.controls["threshold"], SliderField):
            threshold.moved.connect(session.show_threshold)
        session.runs.changed.connect(self._follow)
        self._follow()

    def reset(self) -> None:
        self._choose({parameter.name: parameter.default for parameter in self._parameters})

    def _control(self, parameter: Parameter) -> Control:
        choose = partial(self._edited, parameter)
        control: Control
        if parameter.type is bool:
            control = QCheckBox(parameter.label)
            control.clicked.connect(choose)
        elif parameter.type is str:
            control = QComboBox()
            control.addItems(["auto"] * parameter.automatic + list(parameter.choices))
            control.textActivated.connect(choose)
        else:
            low, high, optional = parameter.low, parameter.high, "auto" if parameter.automatic else ""
            if low is None or high is None:
                control = NumberField(optional=optional)
            else:
                control = SliderField(low, high, logarithmic=0 < low <= high / _WIDE_RATIO, optional=optional)
            control.edited.connect(choose)
        control.setToolTip(f"Give {parameter.allowed}.")
        return control

    def _edited(self, parameter: Parameter, value: object) -> None:
        whole = parameter.type is int and isinstance(value, float)
        self._choose({parameter.name: round(value) if whole else value})  # type: ignore[call-overload]

    def _choose(self, values: dict[str, object]) -> None:
        self._session.runs.choose({self._stage: values})

    def _follow(self) -> None:
        values = self._session.survey.stages.chosen(self._stage)
        for parameter in self._parameters:
            control, value = self.controls[parameter.name], getattr(values, parameter.name)
            if isinstance(control, QCheckBox):
                control.setChecked(bool(value))
            elif isinstance(control, QComboBox):
                if not parameter.choices:
                    control.clear()
                    control.addItems(["auto"] * parameter.automatic + self._session.survey.volumes.imported())
                control.setCurrentText(value or "auto")
            else:
                control.show_value(value)
