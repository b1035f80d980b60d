"""The folder of updates, which is all that one update hands on to the next."""

import datetime
import re
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline.plans.plan import planned_doses
from pipeline.plans.table import read_plan
from pipeline.results.loading import load_result
from pipeline.results.update import UpdateResult
from pipeline.runtime.draft import together
from pipeline.runtime.errors import InputError, writing
from pipeline.runtime.files import prepare_folder, write_bytes
from pipeline.runtime.progress import log, quietly
from pipeline.runtime.wording import on_day
from pipeline.scenario.scenario import Scenario
from pipeline.studies.revising import left_of

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_SAME_AXES = ("start", "period_days", "regions", "ages", "vaccines")


class LastUpdate(NamedTuple):
    result: UpdateResult
    doses: np.ndarray  # of the plan in force

    def doses_advised(self) -> np.ndarray:
        """Those in force or, if its brief advised a rule and nobody edited the plan, the rule's."""
        brief, then = self.result.brief, self.result.scenario
        is_edited = not np.allclose(self.doses, planned_doses(then, self.result.plan), atol=1)
        if is_edited or not brief.advice.is_rule:
            return self.doses
        return planned_doses(then, brief.comparison.plans[brief.advice.follow])

    def doses_left(self, now: Scenario) -> np.ndarray:
        """Those from the start of `now`'s plans on, in its periods: its horizon may have moved."""
        left = left_of(self.doses, self.result.scenario, now.plan_start)[:, : now.periods]
        return np.pad(left, ((0, 0), (0, now.periods - left.shape[1]), (0, 0), (0, 0)))


class UpdateFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        prepare_folder(path, [], [])
        self._dates: list[datetime.date] = []
        for each in sorted(path.iterdir()) if path.is_dir() else ():
            if _DATE.fullmatch(each.name) and any(each.glob("[!.]*")):
                with suppress(ValueError):
                    self._dates.append(datetime.date.fromisoformat(each.name))

    def last_before(self, date: datetime.date, given: Scenario, end: float) -> LastUpdate | None:
        """The update with the plan in force. The reports, which `end` then, must not be older."""
        if not self._dates:
            return None
        newest = self._open(self._dates[-1], given)
        if end < newest.forecast.last_day or date < newest.date:
            now, then = (on_day(day - 1e-6, given.start) for day in (end, newest.forecast.last_day))
            cause = f"This update would be dated {date}, before the last one."
            if end < newest.forecast.last_day:
                cause = f"The reports end on {now}, but the last update's went up to {then}."
            raise InputError(f"{cause} {self.what_stands()} To start anew, use another folder.")
        if newest.date == date:  # it is made again, from the one before it
            if len(self._dates) == 1:
                return None
            newest = self._open(self._dates[-2], given)
        # A committee may have changed the table, and its plan is the one in force.
        with quietly():
            plan = read_plan(newest.scenario, self.path / str(newest.date) / "allocation.csv")
        return LastUpdate(newest, planned_doses(newest.scenario, plan))

    def what_stands(self) -> str:
        if not self._dates:
            return "Nothing was written."
        return f"Nothing was written, and the plan in {self.path / str(self._dates[-1])} stands."

    def keep(self, result: UpdateResult) -> None:
        """An earlier run of the same date moves into its folder `replaced-1`, and so on."""
        folder = self.path / str(result.date)
        earlier = [each for each in folder.glob("[!.]*") if each.is_file()]
        with together(folder):
            if earlier:
                kept = next(p for n in count(1) if not (p := folder / f"replaced-{n}").exists())
                with writing(kept):
                    for each in earlier:
                        write_bytes(kept / each.name, each.read_bytes())
                log.info("The earlier run of %s is kept in %s", result.date, kept)
            paths = result.save(folder)
        log.info("Wrote %s in %s", ", ".join(path.name for path in paths), folder)

    def _open(self, date: datetime.date, given: Scenario) -> UpdateResult:
        folder = self.path / str(date)
        result = load_result(folder, allow_edits=True)
        if not isinstance(result, UpdateResult) or result.date != date:
            raise InputError(f"{folder} does not hold the update of that date. Move it elsewhere.")
        for name in _SAME_AXES:
            if getattr(result.scenario, name) != getattr(given, name):
                raise InputError(
                    f"{given.name} differs in its {name} from the scenario in {folder}, so that "
                    "plan cannot be revised. Change it back, or start anew in another folder."
                )
        return result
