"""Pictures of a study's tables."""

from thermdsl.interpreter.pictures.charts import pictures_of
from thermdsl.interpreter.pictures.plotting import titled
from thermdsl.interpreter.pictures.records import Histogram
from thermdsl.interpreter.records import Column, Heading, Picture, Record, Table
from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.summaries import DRAWS
from thermdsl.model.actions import Plot
from thermdsl.model.values import show


def draw(records: list[Record], run: Run) -> None:
    """`records` are what a `print` of the same items gives, but with the draws themselves in place of a summary."""
    draws = [one for one in records if isinstance(one, Table) and one.label.removeprefix("sweep: ") == DRAWS]
    pictures = pictures_of([record for record in records if not any(record is table for table in draws)])
    pictures += [picture for table in draws for picture in _histograms(table)]
    for title in (record for record in records if isinstance(record, Heading)):
        plot = Plot(title.span, run.model.top, [])
        plot.title = title.text
        pictures = titled(plot, pictures)
    run.report.pictures += pictures


def _histograms(table: Table) -> list[Picture]:
    """One for each swept case."""
    *keys, draws = table.columns
    cases: dict[tuple[object, ...], list[float]] = {}
    for *case, value in zip(*(column.values for column in table.columns), strict=True):
        cases.setdefault(tuple(case), []).append(value)
    return [
        Histogram(table.span, ", ".join([draws.label, *map(_named, keys, case)]), draws._replace(values=values))
        for case, values in cases.items()
    ]


def _named(key: Column, value: object) -> str:
    return f"{key.label} = {show(value, *key.display) if key.display else value}"
