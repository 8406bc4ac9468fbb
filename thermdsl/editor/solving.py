"""Solves models in a process of their own, which an edit can end at once however heavy the model is.

A job and its answer are each one line of JSON.
"""

import asyncio
import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from thermdsl import limits
from thermdsl.diagnostics import Source
from thermdsl.model.program import Program, on_disk

LONGEST_SOLVE_SECONDS = 120
# A light solve that is no longer wanted may finish, since a new process has to import everything again.
_PATIENCE_SECONDS = 0.5
# -P keeps the folder being edited off the import path, so that opening a model never runs a file beside it.
_WORKER = "import sys; sys.path[:] = sys.argv[1:]; from thermdsl.editor.worker import serve; serve()"


class Job(NamedTuple):
    """`unsaved` holds the text of the other open files, by path."""

    text: str
    path: str
    unsaved: dict[str, str]


def program_of(job: Job) -> Program:
    def files(path: Path, most: int) -> bytes:
        for place, text in job.unsaved.items():
            if Path(place).resolve() == path.resolve():
                return text.encode(errors="replace")[:most]
        return on_disk(path, most)

    path = Path(job.path) if job.path else None
    return Program(Source(path.name if path else "untitled", job.text, path), files)


class Solver:
    def __init__(self) -> None:
        self._process: asyncio.subprocess.Process | None = None
        self._turn = asyncio.Lock()
        self._reply: asyncio.Task[bytes] | None = None

    async def solve(self, job: Job) -> Any:
        """The worker's answer, or None if it ran out of time or memory. It may be cancelled at any point."""
        async with self._turn:
            if self._reply and not (await asyncio.wait([self._reply], timeout=_PATIENCE_SECONDS))[0]:
                self.stop()
            if self._process is None or self._process.returncode is not None:
                pipe, paths = asyncio.subprocess.PIPE, [str(Path(entry).absolute()) for entry in sys.path]
                self._process = await asyncio.create_subprocess_exec(
                    sys.executable, "-P", "-c", _WORKER, *paths, stdin=pipe, stdout=pipe, limit=limits.FILE_BYTES
                )
            self._reply = reply = asyncio.create_task(_exchange(self._process, job))
            await asyncio.wait([reply], timeout=LONGEST_SOLVE_SECONDS)
            if reply.done() and reply.result():
                return json.loads(reply.result())
            self.stop()
            return None

    def stop(self) -> None:
        if self._process:
            with suppress(ProcessLookupError):
                self._process.kill()
        self._process = self._reply = None


async def _exchange(process: asyncio.subprocess.Process, job: Job) -> bytes:
    assert process.stdin and process.stdout
    try:
        process.stdin.write(json.dumps(job).encode() + b"\n")
        await process.stdin.drain()
        return await process.stdout.readuntil()
    except (OSError, asyncio.IncompleteReadError, asyncio.LimitOverrunError):
        return b""
