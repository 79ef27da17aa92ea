"""Runs native code so that it cannot overflow the caller's stack, outlast a deadline or take the process with it.

One operation on a diagram cannot be interrupted, recurses once for each variable, and aborts if memory runs out.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from relia_xl.core.errors import LimitError, ReliaError
from relia_xl.core.limits import Limit

MAX_SECONDS = Limit(
    "seconds for building a model's diagrams, or those of its cut sets",
    50,
    "solve independent parts separately, or use MC_SYSTEM",
)

# Measured: under 200 bytes for each variable, of which there are at most 50,000.
_STACK_BYTES = 32 << 20
_stack_size_lock = threading.Lock()

Result = TypeVar("Result")


class MachineLimitError(LimitError):
    """A refusal that depends on the machine and its load, so that the same model may be solved another time."""


def out_of_time() -> MachineLimitError:
    return MachineLimitError(
        f"the model is past the limit of {MAX_SECONDS.most} {MAX_SECONDS.what}: {MAX_SECONDS.cure}"
    )


class _Worker:
    """A thread with a deep stack, kept between jobs since starting one takes as long as a small job does."""

    def __init__(self) -> None:
        self.jobs: SimpleQueue[Callable[[], Any] | None] = SimpleQueue()
        self.outcomes: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()
        with _stack_size_lock:
            usual = threading.stack_size(_STACK_BYTES)
            try:
                threading.Thread(target=self._work, name="decision diagram", daemon=True).start()
            except RuntimeError:
                raise MemoryError from None
            finally:
                threading.stack_size(usual)

    def _work(self) -> None:
        while job := self.jobs.get():
            try:
                self.outcomes.put((job(), None))
            except BaseException as error:  # A Rust panic is not an Exception.
                self.outcomes.put((None, error))
            del job


_idle: list[_Worker] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def in_thread(job: Callable[[], Result], seconds: float) -> Result:
    """For small jobs. One that overruns is left to end by itself."""
    try:
        worker = _idle.pop()
    except IndexError:
        worker = _Worker()
    worker.jobs.put(job)
    result: Result
    try:
        result, error = worker.outcomes.get(timeout=max(seconds, 0))
    except BaseException as stop:
        worker.jobs.put(None)
        raise (out_of_time() if isinstance(stop, Empty) else stop) from None
    _idle.append(worker)
    if error:
        raise error if isinstance(error, Exception) else RuntimeError(repr(error))
    return result


def in_process(job: Callable[[], Result], seconds: float) -> Result:
    """For large jobs, which must pickle. All their memory goes back to the system afterwards."""
    # -P keeps the current folder, which may be a workbook's, off the path.
    command = [sys.executable, "-P", "-m", __name__]
    settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        # Its temporary files go in a folder of ours, so that none is left if it is stopped.
        with tempfile.TemporaryDirectory(prefix="relia_xl-", ignore_cleanup_errors=True) as folder:
            run = subprocess.run(
                command,
                input=pickle.dumps((job, seconds)),
                capture_output=True,
                timeout=max(seconds, 0) + 2,
                env=os.environ | settings | {"TMPDIR": folder},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                check=False,
            )
    except subprocess.TimeoutExpired:
        raise out_of_time() from None
    except OSError as error:
        raise MachineLimitError(
            f"a model this large is solved by a second Python, which would not start: {error}"
        ) from None
    if run.returncode:
        said = "".join(run.stderr.decode(errors="replace").strip().splitlines()[-1:])[:200]
        raise MachineLimitError(
            f"the Python that was solving this large model stopped ({said or run.returncode}), most likely for want "
            "of memory: close other programs, or solve independent parts separately"
        )
    outcome: Result | Exception = pickle.loads(run.stdout)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _serve() -> None:
    """Keeps to the deadline itself, so that it ends even if its parent has been killed."""
    started = time.monotonic()
    job, seconds = pickle.load(sys.stdin.buffer)
    outcome: Any
    try:
        outcome = in_thread(job, seconds - (time.monotonic() - started))
    except (ReliaError, MemoryError) as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer)
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    # Under its own name, so that the errors it pickles can be found again.
    from relia_xl.core.systems import isolation

    isolation._serve()
