"""Runs one lane for python.rs. The arguments are its set-up, its statement and its result."""

import sys

import numpy as np

setup, statement, result, *inputs = sys.argv[1:]
requests, replies = sys.stdin.buffer, sys.stdout.buffer
scope = {"np": np}
for name, count in zip(inputs[::2], inputs[1::2]):
    scope[name] = np.frombuffer(requests.read(8 * int(count)), np.float64).copy()
exec(setup, scope)
loop = compile(f"for _ in range(times): {statement}", "lane", "exec")


def reply(values):
    replies.write(np.uint64(len(values)).tobytes() + np.asarray(values, np.float64).tobytes())
    replies.flush()


reply([])
for request in requests:
    scope["times"] = int(request)
    exec(loop, scope)
    reply([] if scope["times"] else np.ravel(eval(result, scope)))
