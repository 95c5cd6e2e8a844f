"""Shares numbered jobs among forked processes.

A fork inherits the work, so a law may be a class from a notebook, which could not be pickled.
multiprocessing.Pool would wait for ever for a worker that a law has crashed.
"""

import ctypes
import multiprocessing
import pickle
import signal
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from ._errors import RunError

Outcome = TypeVar("Outcome")

PR_SET_PDEATHSIG = 1


def _portable(error: BaseException) -> BaseException:
    try:
        copy: BaseException = pickle.loads(pickle.dumps(error))
        return copy
    except Exception:
        return RunError(f"{type(error).__name__}: {error}")


def _serve(work: Callable[[int], object], pipe: Connection) -> None:
    """The parent deals with Ctrl-C, and the worker ends with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    while True:
        job = pipe.recv()
        try:
            pipe.send((work(job), None))
        except BaseException as error:
            pipe.send((_portable(error), traceback.format_exc()))


def _receive(pipe: Connection, job: int) -> Any:
    try:
        outcome, trace = pipe.recv()
    except (EOFError, ConnectionError):
        raise RunError(f"the process for run {job + 1} died") from None
    if trace:
        raise outcome from RunError(f"in the process for run {job + 1}:\n{trace}")
    return outcome


def map_in_processes(work: Callable[[int], Outcome], count: int, workers: int) -> list[Outcome]:
    """Gives [work(0), ..., work(count - 1)]. The first exception ends all the workers."""
    if min(workers, count) == 1:
        return [work(job) for job in range(count)]

    context = multiprocessing.get_context("fork")
    jobs = iter(range(count))
    processes = []
    job_of_pipe: dict[Any, int] = {}
    outcomes: dict[int, Outcome] = {}

    def hand_out(pipe: Any) -> None:
        if (job := next(jobs, None)) is not None:
            job_of_pipe[pipe] = job
            pipe.send(job)

    pipes = []
    try:
        for _ in range(min(workers, count)):
            ours, theirs = context.Pipe()
            pipes.append(ours)
            process = context.Process(target=_serve, args=(work, theirs), daemon=True)
            process.start()
            processes.append(process)
            theirs.close()
            hand_out(ours)
        while job_of_pipe:
            pipe: Any = wait(list(job_of_pipe))[0]
            job = job_of_pipe.pop(pipe)
            outcomes[job] = _receive(pipe, job)
            hand_out(pipe)
    finally:
        for process in processes:
            process.kill()
            process.join()
        for ours in pipes:
            ours.close()
    return [outcomes[job] for job in range(count)]
