"""Sends cases to a dask.distributed cluster, whose scheduler gives a lost worker's cases to another."""

import time
import warnings
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Any

from thermdsl.diagnostics import ModelError, Source, Span, error
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.studies.parcels import fetch, fill_orders, pack_orders, pack_program, unpack_replies
from thermdsl.interpreter.studies.work import Order, Result, work
from thermdsl.model.program import Program
from thermdsl.version import __version__

CONNECT_SECONDS = 10
SECONDS_WITHOUT_WORKERS = 120
_MOST_REQUESTS = 2000
_LOOK_EVERY = 0.05


def spread(
    program: Program, count: int, order_at: Callable[[int], Order], options: Options
) -> Generator[tuple[int, Result], None, None]:
    """Each case's place and result, as they are finished."""
    with _connect(str(options.cluster)) as client:
        requests = _Requests(client, program, order_at, options)
        size = -(-count // _MOST_REQUESTS)
        for start in range(0, count, size):
            requests.send(range(start, min(start + size, count)))
        while requests.open:
            for place, reply in requests.receive():
                if not isinstance(reply, Path):
                    yield place, reply
                elif fetch(program, reply):
                    requests.send([place])
                else:
                    yield place, work(program, order_at(place), Options(pictures=options.pictures, jobs=1))


def _failure(address: str, message: str, hint: str) -> ModelError:
    return error("cluster", message, Span(Source("--cluster", address), 0, len(address)), hint)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise _failure(address, "`--cluster` needs dask.distributed", "install thermdsl's `cluster` extra") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        hint = "give the address that `dask scheduler` prints, or leave `--cluster` out to run here"
        raise _failure(address, "no dask scheduler answers at this address", hint) from None


def _fill(version: str, program: bytes, orders: bytes) -> bytes:
    if version != __version__:
        raise RuntimeError(f"it has thermdsl {__version__}")
    return fill_orders(program, orders)


class _Requests:
    def __init__(self, client: Any, program: Program, order_at: Callable[[int], Order], options: Options) -> None:
        self.open: dict[Any, Sequence[int]] = {}
        self._client, self._program, self._order_at, self._options = client, program, order_at, options
        self._parcels: dict[int, Any] = {}

    def send(self, places: Sequence[int]) -> None:
        orders = pack_orders([self._order_at(place) for place in places], self._options)
        self.open[self._submit(_fill, __version__, self._parcel(), orders)] = places

    def _submit(self, *call: Any) -> Any:
        try:
            with warnings.catch_warnings(action="ignore"):  # dask advises against sending much this way
                return self._client.submit(*call, pure=False)
        except Exception:  # dask has no one class for a connection that is gone
            hint = "start it again, or leave `--cluster` out to run here"
            raise _failure(str(self._options.cluster), "the scheduler has stopped answering", hint) from None

    def _parcel(self) -> Any:
        """As a task, and not as scattered data, so that it outlives any worker."""
        files = sum(data is not None for data in self._program.files_read.values())
        if files not in self._parcels:
            self._parcels[files] = self._submit(bytes, pack_program(self._program))
        return self._parcels[files]

    def receive(self) -> list[tuple[int, Result | Path]]:
        from distributed import KilledWorker

        address, future = str(self._options.cluster), None
        try:
            future = self._next()
            parcel = future and future.result(SECONDS_WITHOUT_WORKERS)
        except KilledWorker:
            hint = "it may need more memory than a worker has"
            lost = _failure(address, "each worker that tried this case was lost", hint)
            return [(place, Result([], list(lost.diagnostics))) for place in self.open.pop(future)]
        except Exception as fault:  # dask passes on whatever a worker or a connection raised
            if future and not future.done():  # its worker was lost with the result, so another is redoing it
                return []
            reason = str(fault).partition("\n")[0] or type(fault).__name__
            hint = f"the scheduler must keep running, and each worker needs thermdsl {__version__}"
            raise _failure(address, f"the cluster could not work a case out: {reason}", hint) from None
        if future is None:
            message = f"the cluster has had no worker for {SECONDS_WITHOUT_WORKERS} s"
            raise _failure(address, message, "start one with `dask worker`, or leave `--cluster` out to run here")
        return list(zip(self.open.pop(future), unpack_replies(parcel, self._program), strict=True))

    def _next(self) -> Any:
        """A request that is done, or None if there is nobody left to do the work."""
        last_seen = time.monotonic()
        while (done := next((future for future in self.open if future.done()), None)) is None:
            time.sleep(_LOOK_EVERY)
            silence = time.monotonic() - last_seen
            if silence > 1 and self._client.nthreads(callback_timeout=SECONDS_WITHOUT_WORKERS):
                last_seen = time.monotonic()
            elif silence > SECONDS_WITHOUT_WORKERS:
                break
        return done
