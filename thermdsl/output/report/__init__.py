"""A calculation to hand in: one HTML page that needs no other file, runs no script and prints well."""

import base64
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined
from pygments.lexer import Lexer

from thermdsl.interpreter.records import Heading, Picture, Report, Scalar, Table
from thermdsl.model.model import Model
from thermdsl.output import plots
from thermdsl.output.cells import TextColumn, notes_of, paragraphs, reading_of, tally, text_columns
from thermdsl.output.report.inputs import data_files, input_tables
from thermdsl.output.report.listings import listings, opening_comment
from thermdsl.output.report.methods import methods_used
from thermdsl.output.style import Style
from thermdsl.version import __version__

_MOST_ROWS = 400


class Sheet(NamedTuple):
    label: str
    columns: list[TextColumn]
    notes: list[str]

    @property
    def rows(self) -> list[list[tuple[str, bool]]]:
        cells = zip(*(column.cells for column in self.columns), strict=True)
        return [[(cell, column.is_numeric) for cell, column in zip(row, self.columns, strict=True)] for row in cells]


def render(model: Model, report: Report, style: Style, lexer: Lexer) -> str:
    """It holds no date, so the same model gives the same page."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.finalize = lambda value: style.safe(value) if type(value) is str else value
    folder, source = files(__name__), model.program.main.source
    title, description = opening_comment(source.text)
    return environment.from_string((folder / "page.html").read_text("utf-8")).render(
        stylesheet=(folder / "page.css").read_text("utf-8"),
        title=title or Path(source.name).stem,
        description=description,
        file=Path(source.name).name,
        version=__version__,
        inputs=[_sheet(table, style) for table in input_tables(model)],
        data_files=data_files(model),
        results=[_part(part, style) for part in paragraphs(report.results)],
        pictures=[(picture.label, _embedded(picture, style)) for picture in report.pictures],
        assertions=report.assertions,
        tally=tally(report.assertions),
        warnings=report.diagnostics,
        methods=methods_used(model, report),
        listings=listings(model, lexer),
        name_of=lambda span: Path(span.source.name).name,
    )


def _part(part: Heading | Table | list[Scalar], style: Style) -> tuple[str, object]:
    if isinstance(part, Heading):
        return "heading", part.text
    if isinstance(part, Table):
        return "sheet", _sheet(part, style)
    return "scalars", [(scalar.label, reading_of(scalar, style)) for scalar in part]


def _sheet(table: Table, style: Style) -> Sheet:
    """Of a very long table, evenly spaced rows."""
    count, notes = len(table.columns[0].values), notes_of(table)
    columns = text_columns(table, style)
    if count > _MOST_ROWS:
        step = -(-count // _MOST_ROWS)
        columns = [column._replace(cells=[*column.cells[:-1:step], column.cells[-1]]) for column in columns]
        notes.append(f"One in {step} of its {count:,} rows is shown. thermdsl run --format csv gives them all.")
    return Sheet(table.label, columns, notes)


def _embedded(picture: Picture, style: Style) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(plots.render(picture, style)).decode()}"
