"""A process that works cases out for another, over its standard input and output."""

import gc
import os
import pickle
import sys
import threading
from queue import SimpleQueue

from thermdsl.interpreter.studies.parcels import fill_orders


def serve() -> None:
    """It says when it is ready. A request without a program is for the last one."""
    gc.set_threshold(100_000, 20, 100)
    requests: SimpleQueue[tuple[bytes, bytes]] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    program = reply = b""
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        new_program, orders = requests.get()
        program = new_program or program
        reply = fill_orders(program, orders)


def _listen(requests: SimpleQueue[tuple[bytes, bytes]]) -> None:
    """Ends the process with its input, even in the middle of a case, so that it never outlives whoever started it."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    try:
        serve()
    finally:
        os._exit(1)  # an orderly end would wait for the input that `_listen` is reading
