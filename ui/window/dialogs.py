"""A dialog that takes no answer until it is sound."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtWidgets import QDialog, QLayout, QWidget

from processing.errors import InputError
from recordings.job_files.schema import Tables
from ui.window.forms import Field, Form
from ui.window.widgets import Label, Lines, button, column, row

Answer = TypeVar("Answer")


class Dialog(QDialog, Generic[Answer]):
    """A dialog whose ``answer`` raises an ``InputError`` until the fields make sense."""

    def __init__(
        self, parent: QWidget, title: str, verb: str, on_answer: Callable[[Answer], object]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._title, self._on_answer = title, on_answer
        self.problem = Lines()
        self.confirm = button(verb, self._confirm, "strong")
        self.confirm.setDefault(True)
        self.finished.connect(self.deleteLater)

    def answer(self) -> Answer:
        raise NotImplementedError

    def pose(self, explanation: str, body: QWidget | QLayout, width: int) -> None:
        heading = Label(self._title, "state"), Label(explanation, "quiet", wraps=True)
        buttons = row(None, button("Cancel", self.reject), self.confirm)
        layout = column(*heading, body, self.problem, buttons, spacing=10, grows=body)
        layout.setContentsMargins(16, 14, 16, 14)
        self.setLayout(layout)
        self.setMinimumWidth(width)
        self.open()

    def _confirm(self) -> None:
        try:
            answer = self.answer()
        except InputError as error:
            self.problem.complain(error)
            return
        self.accept()
        self._on_answer(answer)


class FormDialog(Dialog[Tables]):
    """A dialog that is one form."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        explanation: str,
        fields: Sequence[Field],
        given: Tables,
        on_answer: Callable[[Tables], object],
    ) -> None:
        super().__init__(parent, title, "Go on", on_answer)
        self._given, self.form = given, Form(fields)
        self.form.load(given)
        self.pose(explanation, self.form, 480)

    def answer(self) -> Tables:
        return self.form.stored(self._given)
