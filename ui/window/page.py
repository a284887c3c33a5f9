"""What all pages share."""

import os
from collections.abc import Callable
from enum import Enum
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QPushButton, QWidget

from daq.cycle import Cycle
from processing.errors import Caution, RotorlabError
from rotorlab.log import logged
from rotorlab.rigs.live_signals import LiveSignals
from rotorlab.workflow.worker import RigWorker
from ui.plots.figure_view import FigureView
from ui.plots.theme import LIGHT

Remedy = tuple[str, Callable[[], object]]


class Tab(Enum):
    """The pages. Each value is the words on its tab."""

    RIG = "Rig"
    ROTOR = "Rotor"
    BALANCE = "Balance"
    LIVE = "Live"
    REPLAY = "Replay"


class AppContext(QObject):
    """The worker, the settings and the signals that all pages share.

    ``home`` is the folder of the user's settings and rotor types.
    ``told`` carries a message for the banner, perhaps a button's words and action, and
    whether the news is good.
    """

    told = Signal(str, object, bool)
    asked_for = Signal(Tab)
    replay_wanted = Signal(object, object)  # a file, and a run in it
    next_rotor_wanted = Signal()

    def __init__(self, home: Path) -> None:
        super().__init__()
        self.home, self.theme = home, LIGHT
        self.settings = QSettings(str(home / "window.ini"), QSettings.Format.IniFormat)
        self.worker = RigWorker()
        self.live_signals = LiveSignals(self.worker.signals)

    def tell(self, message: object, remedy: Remedy | None = None, fine: bool = False) -> None:
        text = logged(message) if isinstance(message, RotorlabError) else str(message)
        self.told.emit(text, remedy, fine)

    def recall(self, key: str, otherwise: str = "") -> str:
        return str(self.settings.value(key, otherwise))

    @property
    def folder(self) -> Path:
        """Where new files go: where the program was started, if that can be written to."""
        here = Path.cwd()
        return here if os.access(here, os.W_OK) and here != here.parent else Path.home()


class Page(QWidget):
    """A page. ``main`` is its one obvious next step, which ``main_key`` presses too."""

    main: QPushButton | None = None
    main_key = "Enter"
    typing_takes_enter = True  # so that finishing a field cannot begin a job
    figure_view: FigureView

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self.context, self.worker = context, context.worker

    def refresh(self) -> None:
        """Called for every frame while the page is in view."""

    def picture_notes(self) -> tuple[str, tuple[Caution, ...]]:
        """The title and the warnings that must go with the page's picture when it is saved."""
        rig = self.worker.machine.rig
        return rig.name if rig else "", ()

    def press(self, key: str) -> None:
        if self.main and key == self.main_key and self.main.isVisible():
            self.main.click()

    def ask_to_open(self, title: str, kinds: str) -> Path | None:
        name = QFileDialog.getOpenFileName(self, title, str(self.context.folder), kinds)[0]
        return Path(name) if name else None

    def start_free(self, cycle: Cycle, path: Path | None) -> bool:
        """A real rotor starts outside a job only after a question that Enter answers with no."""
        machine = self.worker.machine
        if self.worker.busy or machine.rig is None or machine.trip:
            return False
        if not machine.simulated and cycle.kind != "listen":
            if cycle.rpm is None:
                self.context.tell("The drive needs a speed. Give one on the page Rig.")
                return False
            question = (
                f"Guard closed, weights tight, hands clear? It will run at {cycle.rpm:g} rpm."
            )
            yes, no = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No
            if QMessageBox.question(self, "Start the rotor", question, yes | no, no) != yes:
                return False
        self.worker.start_free(cycle, path)
        return True


def ask_to_save(parent: QWidget, title: str, proposal: Path) -> Path | None:
    """The dialog itself adds the suffix, and so also asks before anything is overwritten."""
    dialog = QFileDialog(parent, title, str(proposal.parent), f"*{proposal.suffix}")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(proposal.suffix[1:])
    dialog.selectFile(proposal.name)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen
