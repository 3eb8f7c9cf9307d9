"""Handing scaled arrays to HiGHS, running it so that Ctrl-C stops it, and reading what it truly proved."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

import numpy as np

from deap_supply.evolution.stopping import INTERRUPTED
from deap_supply.exact.answer import COMPLETE, FAILED, INFEASIBLE, TIME_LIMIT, UNBOUNDED, Answer
from deap_supply.exact.arrays import Arrays
from deap_supply.exact.deadline import Deadline
from deap_supply.exact.progress import report_bound
from deap_supply.tables import Floats

_ENDINGS = {
    "kOptimal": COMPLETE,
    "kInfeasible": INFEASIBLE,
    "kUnbounded": UNBOUNDED,
    "kTimeLimit": TIME_LIMIT,
    "kInterrupt": INTERRUPTED,
    "kHighsInterrupt": INTERRUPTED,
}
_BY_ROWS, _MINIMISE, _FEASIBLE = 2, 1, 2  # HiGHS's codes


class Highs:
    """One instance of the solver. Instances share nothing, so each thread may have its own."""

    def __init__(self, arrays: Arrays, **options: object) -> None:
        import highspy

        self.solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._is_whole = bool(arrays.whole.any())
        self.set(output_flag=False, mip_abs_gap=0.0, **options)
        matrix = arrays.matrix
        sizes = (len(arrays.low), len(arrays.row_low), matrix.nnz)
        limits = (arrays.low, arrays.high, arrays.row_low, arrays.row_high)
        rows = (matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data)
        status = self.solver.passModel(
            *sizes, _BY_ROWS, _MINIMISE, arrays.offset, arrays.costs, *limits, *rows, arrays.whole.astype(np.int32)
        )
        self._is_refused = status.name == "kError" or any(np.isnan(each).any() for each in (arrays.costs, *limits))

    def set(self, **options: object) -> None:
        for name, value in options.items():
            self.solver.setOptionValue(name, value)

    def report_bounds(self, money: float) -> None:
        """Report a MILP's bound as it rises, and that an LP is at work. `money` is the unit of the costs."""
        self.solver.cbIpmInterrupt.subscribe(lambda _: report_bound(-inf))
        self.solver.cbMipInterrupt.subscribe(lambda event: report_bound(event.data_out.mip_dual_bound * money))

    def run(self, deadline: Deadline | None) -> str:
        """Why HiGHS stopped. Without a deadline to take it, Ctrl-C is raised as usual."""
        if self._is_refused:
            return FAILED
        if deadline and deadline.has_passed:
            return deadline.ending()
        try:
            with self._stopping_at_ctrl_c():
                self.run_briefly(deadline.seconds_left if deadline else inf)
        except KeyboardInterrupt:
            if deadline is None:
                raise
            deadline.interrupt()
        return self._ending()

    def run_briefly(self, seconds: float) -> str:
        """For a solve so short that Ctrl-C can wait for its end."""
        if self._is_refused:
            return FAILED
        self.set(time_limit=seconds + self.solver.getRunTime())  # its clock runs on from one solve to the next
        self.solver.run()
        return self._ending()

    def answer(self, stopped_by: str, unit: Floats, row_unit: Floats, money: float) -> Answer:
        """In the user's units. An ending that proves nothing has no bound, whatever HiGHS's figures say."""
        if stopped_by in (INFEASIBLE, UNBOUNDED, FAILED):
            return Answer(stopped_by, inf if stopped_by == INFEASIBLE else -inf)
        info, solution = self.solver.getInfo(), self.solver.getSolution()
        bound = info.mip_dual_bound * money if self._is_whole and info.valid else -inf
        if not (info.valid and (stopped_by == COMPLETE or info.primal_solution_status == _FEASIBLE)):
            return Answer(stopped_by, bound if bound < inf else -inf)
        value, values = info.objective_function_value * money, np.array(solution.col_value) * unit
        if self._is_whole or stopped_by != COMPLETE:
            return Answer(stopped_by, bound, value, values)
        duals = np.array(solution.row_dual) * money / row_unit, np.array(solution.col_dual) * money / unit
        return Answer(stopped_by, value, value, values, *duals)

    def _ending(self) -> str:
        return _ENDINGS.get(self.solver.getModelStatus().name, FAILED)

    @contextmanager
    def _stopping_at_ctrl_c(self) -> Iterator[None]:
        """Python handles a signal only while it runs Python in its main thread, which HiGHS's callbacks let it do."""
        usual, raised = signal.getsignal(signal.SIGINT), list[BaseException]()
        if threading.current_thread() is not threading.main_thread() or not callable(usual):
            yield
            return

        def hold_back(*arguments: Any) -> None:
            try:
                usual(*arguments)
            except BaseException as error:  # it must not pass through HiGHS's C++
                raised.append(error)

        def ask(event: Any) -> None:
            event.interrupt(bool(raised))

        events = (self.solver.cbSimplexInterrupt, self.solver.cbIpmInterrupt, self.solver.cbMipInterrupt)
        signal.signal(signal.SIGINT, hold_back)
        try:
            for event in events:
                event.subscribe(ask)
            yield
        finally:
            for event in events:
                event.unsubscribe(ask)
            signal.signal(signal.SIGINT, usual)
        if raised:
            raise raised[0]
