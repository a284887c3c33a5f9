"""The guided job: what to do on the left, and its picture or the table of runs on the right."""

import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import cast, get_args

from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QStackedWidget

from balancing.model.job import Weight, on_rotor
from balancing.procedure.fitting import changes
from processing.errors import Caution
from rotorlab.rigs.connection import Rest
from rotorlab.workflow.guide import Guide, JobState, Stage
from ui.plots.figure_view import FigureView
from ui.plots.jobs.plane import PlanePicture
from ui.plots.panels import Drawing, notice
from ui.text.prompts import PHASES, Move, Prompt, View, prompt_for
from ui.window.job.job_figures import job_figure
from ui.window.job.readings_dialog import ReadingsDialog
from ui.window.job.reporting import ask_for_report
from ui.window.job.runs_panel import RunsPanel
from ui.window.job.weights_dialog import Weights, WeightsDialog
from ui.window.page import AppContext, Page
from ui.window.widgets import (
    Label,
    Lines,
    Switch,
    button,
    card,
    column,
    row,
    scrolled,
    set_role,
    side_card,
    with_key,
)

_LIVE = 0.1  # seconds between pictures of a run
_MOST_OTHERS = 4


class BalancePage(Page):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self.prompt = Prompt("")
        self._now: JobState | None = None
        self._placed: dict[int, Weight] = {}
        self._drawn, self._drawn_at = object(), 0.0
        self._phases = [Label(role="phase") for _ in PHASES]
        for each in self._phases:
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._kicker, self.title = Label(role="kicker", wraps=True), Label(role="title", wraps=True)
        self.lines = Lines()
        self.main = button("", lambda: self._make(self.prompt.main), "main")
        self.others = [button("", partial(self._make_other, n)) for n in range(_MOST_OTHERS)]
        self.views = Switch(get_args(View))
        self.figure_view = FigureView(context.theme)
        self.figure_view.clicked.connect(self._place)
        self.runs = RunsPanel(self._repeat, self._toggle, self._reweigh, self._replay)
        body = scrolled(column(self.lines, None))
        others = column(row(*self.others[:2]), row(*self.others[2:]), spacing=6)
        side = column(self._kicker, self.title, body, others, self.main, grows=body)
        self._stack = QStackedWidget()
        for each_view in (self.figure_view, self.runs):
            self._stack.addWidget(each_view)
        picture = card(column(row(self.views, None), self._stack, spacing=2, grows=self._stack), 6)
        right = column(row(*self._phases, spacing=4), picture, grows=picture)
        self.setLayout(row(side_card(side), right, grows=right))

    def refresh(self) -> None:
        busy = self.worker.busy  # first: what is read after it is then at least as new
        now, machine = self.worker.job_state, self.worker.machine
        prompt = prompt_for(now, machine)
        moved = now is not self._now
        if moved:
            self._now, self._placed = now, {}
            self._show_job(now)
        if moved or prompt.view != self.prompt.view:
            self.views.choose(prompt.view)
        if moved or prompt != self.prompt:
            self._show_prompt(prompt)
        assert self.main is not None
        self.main.setEnabled(prompt.main is not None and (not busy or prompt.main is Move.ENOUGH))
        for each in (*self.others, self.runs.actions_bar):
            each.setEnabled(not busy)
        self._stack.setCurrentWidget(self.runs if self.views.chosen == "Runs" else self.figure_view)
        state = (
            now,
            self.views.chosen,
            machine.rest,
            machine.trip,
            machine.cycling,
            dict(self._placed),
        )
        if state != self._drawn or (machine.cycling and time.monotonic() - self._drawn_at > _LIVE):
            self._drawn, self._drawn_at = state, time.monotonic()
            view, feed = cast(View, self.views.chosen), self.context.feed
            self.figure_view.present(
                job_figure(view, now, machine, feed, self._placed) if now else notice("")
            )

    def picture_notes(self) -> tuple[str, tuple[Caution, ...]]:
        return f"{self._kicker.text()}: {self.prompt.title}", self.prompt.warnings

    def _show_job(self, now: JobState | None) -> None:
        self.runs.show_job(now.job if now else None)
        self.views.buttons["Construction"].setVisible(bool(now and now.constructions))
        self.views.buttons["Verdict"].setVisible(bool(now and now.stage is Stage.VERDICT))

    def _show_prompt(self, prompt: Prompt) -> None:
        self.prompt, now = prompt, self._now
        name = (now.job.rotor.name or now.path.stem) if now else ""
        self._kicker.say(" \N{MIDDLE DOT} ".join(filter(None, (name[:80], prompt.run))))
        self.title.say(prompt.title)
        set_role(self.title, "urgent" if prompt.urgent else "title")
        warnings = [
            (f"Warning: {each.message}", "warning") for each in dict.fromkeys(prompt.warnings)
        ]
        self.lines.say([*warnings, *((line, "instruction") for line in prompt.lines)])
        assert self.main is not None
        self.main_key = prompt.main.key if prompt.main else ""
        self.main.setText(with_key(prompt.main.value, self.main_key) if prompt.main else "")
        self.main.setVisible(prompt.main is not None)
        for index, each in enumerate(self.others):
            each.setVisible(index < len(prompt.others))
            each.setText("".join(move.value for move in prompt.others[index : index + 1]))
        for index, (label, phase) in enumerate(zip(self._phases, PHASES, strict=True)):
            sign = "\N{CHECK MARK}" if index < prompt.phase else index + 1
            label.say(f"{sign}  {phase}")
            set_role(
                label,
                "passed"
                if index < prompt.phase
                else "current"
                if index == prompt.phase
                else "phase",
            )

    def _is_current(self) -> bool:
        """A key or a click counts only for what the operator had before their eyes."""
        now = self.worker.job_state
        return (
            not self.worker.busy
            and now is self._now
            and prompt_for(now, self.worker.machine) == self.prompt
        )

    def _guide(self, move: Callable[[Guide], object]) -> None:
        if self._is_current():
            self.worker.guide(move)

    def _make_other(self, index: int) -> None:
        self._make(self.prompt.others[index])

    def _make(self, move: Move | None) -> None:
        worker, now = self.worker, self._now
        if move is Move.ENOUGH:
            worker.enough()
        elif move is Move.SET_UP:
            self.context.asked_for.emit("Rig")
        elif move and now and self._is_current():
            last = max((n for n, run in enumerate(now.job.runs, 1) if not run.excluded), default=0)
            moves: dict[Move, Callable[[], object]] = {
                Move.RESET: worker.reset,
                Move.RECONNECT: worker.reconnect,
                Move.AT_REST: worker.confirm_rest,
                Move.START: worker.start_run,
                Move.FITTED: lambda: self._fit(self._as_placed(now)),
                Move.OTHER_WEIGHTS: lambda: self._ask_weights(now),
                Move.WHAT_IF: lambda: self._ask_what_if(now),
                Move.TYPE: lambda: self._ask_readings(now),
                Move.BACK: lambda: self._guide(Guide.advance),
                Move.ACCEPT: lambda: self._guide(Guide.advance),
                Move.TRIM: lambda: self._guide(Guide.trim),
                Move.REPEAT: lambda: self._repeat(last),
                Move.EXCLUDE: lambda: self._toggle(last),
                Move.REPORT: lambda: ask_for_report(self, self.context, now.path),
                Move.NEXT_ROTOR: self.context.next_rotor_wanted.emit,
            }
            moves[move]()

    def _as_placed(self, now: JobState) -> Weights:
        _, stay, new = changes(now.job, now.fitted)
        found = (*stay, *(self._placed.get(index, weight) for index, weight in enumerate(new)))
        return now.fitted if Counter(found) == Counter(now.fitted) else found

    def _fit(self, weights: Weights) -> None:
        self.worker.guide(lambda guide: guide.fit(weights))

    def _place(self, drawing: Drawing, at: complex, area: QRectF) -> None:
        now, machine = self._now, self.worker.machine
        if not (
            now and now.stage is Stage.FIT and machine.simulated and machine.rest is Rest.STILL
        ):
            return
        if (
            isinstance(drawing, PlanePicture)
            and self._is_current()
            and (moved := drawing.moved_to(at, area))
        ):
            new = changes(now.job, now.fitted).new
            meant = [n for n, weight in enumerate(new) if self._placed.get(n, weight) == moved[0]]
            self._placed[min(meant, key=self._placed.__contains__)] = moved[1]
            if len(self._placed) >= sum(bool(weight.vector) for weight in new):
                self._fit(self._as_placed(now))

    def _weights_dialog(
        self,
        now: JobState,
        title: str,
        verb: str,
        weights: Weights,
        then: Callable[[Weights], object],
    ) -> None:
        holes = tuple(weight for weight in on_rotor(now.job) if weight.hole)
        WeightsDialog(
            self, self.context.theme, title, verb, now.job, weights, now.solution, holes, then
        )

    def _ask_weights(self, now: JobState) -> None:
        words = "The weights really fitted", "These are fitted"
        self._weights_dialog(now, *words, self._as_placed(now), self._fit)

    def _ask_what_if(self, now: JobState) -> None:
        def try_out(weights: Weights) -> None:
            self.worker.guide(lambda guide: guide.try_out(weights))

        words = "What other weights would do", "Fit and check these"
        self._weights_dialog(now, *words, on_rotor(now.job), try_out)

    def _ask_readings(self, now: JobState) -> None:
        assert now.step is not None
        ReadingsDialog(
            self,
            now.job,
            now.step,
            self.worker.machine.rig,
            lambda typed: self.worker.enter(*typed),
        )

    def _repeat(self, number: int) -> None:
        self._guide(lambda guide: guide.repeat(number))

    def _toggle(self, number: int) -> None:
        self._guide(
            lambda guide: guide.revise(
                number, excluded=not guide.worksheet.job.runs[number - 1].excluded
            )
        )

    def _reweigh(self, number: int) -> None:
        def correct(weights: Weights) -> None:
            self.worker.guide(lambda guide: guide.revise(number, weights=weights))

        if now := self._now:
            words = f"The weights that were really on in run {number}", "Correct the run"
            WeightsDialog(
                self,
                self.context.theme,
                *words,
                now.job,
                now.job.runs[number - 1].weights,
                None,
                (),
                correct,
            )

    def _replay(self, number: int) -> None:
        if self._now:
            self.context.replay_wanted.emit(self._now.path, number)
