"""The process that solves for the language server. See solving.py."""

import json
import os
import sys
import threading
from collections import defaultdict
from collections.abc import Iterator
from queue import SimpleQueue
from typing import Any

from thermdsl.diagnostics import Span
from thermdsl.editor.remarks import Remark, remark_of
from thermdsl.editor.solving import Job, program_of
from thermdsl.interpreter.driver import compile_model, run_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.records import Report, Scalar, Table
from thermdsl.output.cells import reading_of, text_columns
from thermdsl.output.style import Style
from thermdsl.output.text import grid

_MOST_VALUES = 3
_MOST_ROWS = 20


def serve() -> None:
    answers, sys.stdout = sys.stdout, sys.stderr
    if hasattr(os, "nice"):
        os.nice(10)
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    while True:
        print(json.dumps(answer(Job(*json.loads(jobs.get())))), file=answers, flush=True)


def _listen(jobs: SimpleQueue[bytes]) -> None:
    for line in sys.stdin.buffer:
        jobs.put(line)
    os._exit(0)  # the server is gone, so stop even in the middle of a solve


def answer(job: Job) -> dict[str, Any]:
    """`hints` holds an offset, a label and a tooltip for each printed item."""
    model = compile_model(program_of(job))
    main = model.program.main.source
    report = run_model(model, Options())
    remarks = [remark_of(diagnostic, main) for diagnostic in report.diagnostics]
    failed = {one.span: one for one in reversed(report.assertions) if not one.passed and one.span.source is main}
    for span, verdict in failed.items():
        message = "\n".join(filter(None, [f"assertion failed: {verdict.message or verdict.text}", verdict.detail]))
        remarks.append(Remark("warning", "", message, span.start, span.end, [], []))
    printed = [(span.end, label, more) for span, label, more in _hints(report) if span.source is main and span.end]
    return {"remarks": remarks, "hints": printed}


def _hints(report: Report) -> Iterator[tuple[Span, str, str]]:
    """An item has several results in a loop, or if it is a whole report."""
    records: dict[Span, list[Scalar | Table]] = defaultdict(list)
    for record in report.results:
        if isinstance(record, Scalar | Table):
            records[record.span].append(record)
    for span, found in records.items():
        values = [_in_brief(record) for record in found[:_MOST_VALUES]] + ["…"] * (len(found) > _MOST_VALUES)
        if len(found) > 1 and any(isinstance(record, Table) for record in found):
            values = [f"{len(found):,} results"]
        details = [line for record in found[:_MOST_ROWS] for line in _in_full(record)][: 2 * _MOST_ROWS]
        yield span, "= " + ", ".join(values), "\n".join(details)


def _in_brief(record: Scalar | Table) -> str:
    if isinstance(record, Scalar):
        return str(reading_of(record, Style()))
    rows = len(record.columns[0].values)
    return f"table of {rows:,} row{'s' * (rows != 1)}"


def _in_full(record: Scalar | Table) -> list[str]:
    if isinstance(record, Scalar):
        return [f"{record.label} = {_in_brief(record)}"]
    first_rows = [
        column._replace(
            values=column.values[:_MOST_ROWS], errors=None if column.errors is None else column.errors[:_MOST_ROWS]
        )
        for column in record.columns
    ]
    lines = grid(text_columns(record._replace(columns=first_rows), Style()), Style())
    return lines + ["…"] * (len(record.columns[0].values) > _MOST_ROWS)
