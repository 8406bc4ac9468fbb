"""A process that works cases out for another, over its standard input and output."""

import gc
import pickle
import sys

from thermdsl.interpreter.studies.parcels import fill_orders


def serve() -> None:
    """It says when it is ready, and ends when its input does. A request without a program is for the last one."""
    gc.set_threshold(100_000, 20, 100)
    requests, replies, program = sys.stdin.buffer, sys.stdout.buffer, b""
    sys.stdout = sys.stderr
    reply = b""
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        try:
            new_program, orders = pickle.load(requests)
        except EOFError:
            return
        program = new_program or program
        reply = fill_orders(program, orders)


if __name__ == "__main__":
    serve()
