"""Runs a scenario over ranges of values and seeds, on every core."""

from __future__ import annotations

import itertools
import math
import operator
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ._errors import InputError, InputWarning, ResultWarning, RunError, warn
from ._pool import map_in_processes
from ._scenario import (LAW_KEY, Json, LawChoice, Scenario, Settings, Source, merge_settings,
                        to_json)
from ._simulation import Engine

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

DEFAULT_METRICS = ("settling_s.frequency", "settling_s.dispatch", "frequency_error_hz")
DEFAULT_SEED = 1


def _flatten(summary: Json, prefix: str = "") -> Json:
    flat = {}
    for key, value in summary.items():
        if isinstance(value, dict):
            flat.update(_flatten(value, f"{prefix}{key}."))
        else:
            flat[prefix + key] = math.nan if value is None else value
    return flat


class Sweep:
    """The runs of a sweep. The last key that was varied changes fastest, and the seed within it."""

    def __init__(self, keys: list[str], labels: list[Json], summaries: list[Json]) -> None:
        import pandas
        self.varied = keys
        """The keys that were varied."""
        self.summaries = summaries
        """Each run's summary."""
        self.runs: DataFrame = pandas.DataFrame(
            [{**label, **_flatten(summary)} for label, summary in zip(labels, summaries)])
        """A row for each run: the varied values, `seed`, and keys such as `settling_s.lines`."""

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.runs)} runs over {', '.join([*self.varied, 'seed'])}>"

    def _over_seeds(self, metrics: Iterable[str], statistic: str) -> DataFrame:
        values = self.runs[[]].copy()
        for metric in metrics:
            if metric not in self.runs:
                raise InputError(f"{metric} is not among {', '.join(self.runs.columns)}")
            try:
                values[metric] = self.runs[metric].astype(float)
            except (TypeError, ValueError):
                raise InputError(f"{metric} is not a number") from None
        values = values.fillna(math.inf)
        values.loc[self.runs["outcome"] == "diverged"] = math.inf
        cells: Any = [self.runs[key] for key in self.varied] or (lambda _: "all")
        table: DataFrame = values.groupby(cells, sort=False).agg(statistic)
        return table

    def medians(self, *metrics: str) -> DataFrame:
        """A row for each combination. A run that diverged or has no value counts as infinite."""
        return self._over_seeds(metrics or DEFAULT_METRICS, "median")

    def plot(self, *metrics: str) -> Figure:
        """Draws each metric's medians, in a band from the lowest seed to the highest."""
        from ._plot import plot_sweep
        metrics = metrics or DEFAULT_METRICS
        return plot_sweep(self, *(self._over_seeds(metrics, statistic)
                                  for statistic in ("min", "median", "max")))


def _label(key: str, value: Any) -> Any:
    """The value as a table can group by it."""
    if isinstance(value, type) and key == LAW_KEY:
        return getattr(value, "name", value.__name__)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int | float):
        return value
    return value.item() if getattr(value, "ndim", None) == 0 else to_json(value, key)


def _list_axes(vary: Mapping[str, Iterable[Any]], settings: Json) -> dict[str, list[Any]]:
    if not isinstance(vary, Mapping):
        raise InputError(f'vary: expected a dict such as {{"links.loss": [0, 0.2]}}, not {vary!r}')
    axes = {}
    for key, values in vary.items():
        is_list = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        axes[key] = list(values) if is_list else []
        labels = [_label(key, value) for value in axes[key]]
        if not labels:
            raise InputError(f"vary: {key} needs a list of values, not {values!r}")
        if len(set(labels)) < len(labels):
            raise InputError(f"vary: {key} has a value twice, among {labels}")
        if key in settings:
            raise InputError(f"vary: {key} is also set")
        if key == "seed":
            raise InputError("vary: for several seeds, give seeds=N, and set the first")
    return axes


def _name(label: Json) -> str:
    return ", ".join(f"{key}={value}" for key, value in label.items())


def sweep(scenario: Source, vary: Mapping[str, Iterable[Any]] | None = None, *, seeds: int = 1,
          law: LawChoice | None = None, set: Settings | None = None,
          workers: int | None = None) -> Sweep:
    """Runs every combination of the varied values with each seed, like `ofcnet sweep`.

    vary: values by key, such as {"links.delay_ms": [0, 100], "control.law": ["dapi", MyLaw]}.
    seeds: how many, counting up from the scenario's own.
    workers: how many processes; one for each core by default. With 1, it runs in this process.
    The other arguments are those of `sim`.
    """
    workers = len(os.sched_getaffinity(0)) if workers is None else workers
    for name, count in {"seeds": seeds, "workers": workers}.items():
        if operator.index(count) < 1:
            raise InputError(f"{name}: expected at least 1, not {count}")
    settings = merge_settings(law, set)
    axes = _list_axes({} if vary is None else vary, settings)

    # Every combination is checked before the first run starts.
    jobs, labels, notes = [], [], []
    for values in itertools.product(*axes.values()):
        cell = dict(zip(axes, values))
        checked = Scenario(scenario, None, {**settings, **cell})
        notes += checked.notes()
        first_seed = checked.document().get("seed", DEFAULT_SEED)
        for seed in range(first_seed, first_seed + seeds):
            jobs.append({**settings, **cell, "seed": seed})
            labels.append({**{key: _label(key, cell[key]) for key in cell}, "seed": seed})
    for note in dict.fromkeys(notes):
        warn(note, InputWarning)

    def run(job: int) -> Json:
        try:
            engine = Engine(Scenario(scenario, None, jobs[job]))
        except RunError as error:
            raise RunError(f"{_name(labels[job])}: {error}") from None
        engine.finish()
        return engine.summary()

    summaries = map_in_processes(run, len(jobs), workers)
    if doubtful := sum(bool(each["warnings"] or each["failure"]) for each in summaries):
        warn(f"{doubtful} of {len(jobs)} runs diverged or have warnings; see the columns "
             "`failure` and `warnings` of `runs`.", ResultWarning)
    return Sweep(list(axes), labels, summaries)
