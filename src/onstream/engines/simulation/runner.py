"""Running a job's histories on threads or on a Dask cluster.

The slices depend on the job alone and are added up in order, so any number of workers gives the same digits.
"""

import logging
import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from onstream.engines.simulation.job import Job
from onstream.engines.simulation.kernel.layout import Records, Tallies, World
from onstream.inputs.errors import InputError, Place
from onstream.version import VERSION

Slice = tuple[int, int]  # the first history, and how many
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Runner:
    jobs: int | None = None
    scheduler: str | None = None

    def run(self, job: Job, first: int, count: int, per_slice: int, doing: str = "Simulating") -> Tallies:
        end = first + count
        slices = [(start, min(per_slice, end - start)) for start in range(first, end, per_slice)]
        parts = _on_cluster(job, slices, self.scheduler) if self.scheduler else _on_threads(job, slices, self.jobs)
        with closing(parts):  # so that the work stops wherever Ctrl-C strikes
            return added(_with_progress(parts, len(slices), doing))


def added(parts: Iterable[Tallies]) -> Tallies:
    rows: list[Records] = []
    sums: list[Records] = []
    for part in parts:
        rows.append(part.rows)
        sums = list(map(np.add, sums, part[1:]) if sums else part[1:])
    return Tallies(np.vstack(rows), *sums)


def _with_progress(parts: Iterable[Tallies], count: int, doing: str) -> Iterator[Tallies]:
    for done, part in enumerate(parts, 1):
        logging.getLogger("onstream").debug(doing, extra={"progress": done / count})
        yield part


def _in_order(submit: Callable[[Slice], Any], slices: list[Slice], ahead: int) -> Iterator[Tallies]:
    """Only so many slices are under way at once, so memory does not grow with their number."""
    pending: deque[Any] = deque()
    for piece in slices:
        pending.append(submit(piece))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _on_threads(job: Job, slices: list[Slice], jobs: int | None) -> Generator[Tallies, None, None]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    threads = min(jobs or cores, len(slices))
    job.compile()  # here, where Ctrl-C can reach it
    running: dict[Slice, World] = {}
    halted = False

    def work(piece: Slice) -> Tallies:
        world = running[piece] = job.world(piece[1])
        world.run["halt"] = halted
        try:
            return job.fill(world, piece[0])
        finally:
            del running[piece]

    pool = ThreadPoolExecutor(threads)
    try:
        yield from _in_order(lambda piece: pool.submit(work, piece), slices, 4 * threads)
    finally:
        halted = True
        for world in list(running.values()):
            world.run["halt"] = True
        pool.shutdown(cancel_futures=True)


def _unpacked(job: bytes, version: str) -> Job:
    if version != VERSION:  # another version could give other digits
        raise ImportError(VERSION)
    return pickle.loads(job)


def _on_worker(job: Job, first: int, count: int) -> Tallies:
    return job.fill(job.world(count), first)


def _on_cluster(job: Job, slices: list[Slice], address: str) -> Generator[Tallies, None, None]:
    place = Place(f"--scheduler {address}")
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('this needs Dask. Install it with: pip install "onstream[cluster]"', place) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError("no Dask scheduler answers there. Check its address, like tcp://HOST:8786.", place) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except TimeoutError:
            raise InputError("the scheduler has no workers. Start one with: dask worker ADDRESS", place) from None
        # As a task and not as scattered data, the job is made again if the worker that holds it is lost.
        shared = client.submit(_unpacked, pickle.dumps(job), VERSION, pure=False)
        ahead = 8 * sum(client.nthreads().values())
        try:
            yield from _in_order(lambda piece: client.submit(_on_worker, shared, *piece, pure=False), slices, ahead)
        except ImportError:
            raise InputError(f"a worker lacks onstream {VERSION}. Install it on each.", place) from None
        except (CancelledError, KilledWorker, OSError):
            raise InputError("the cluster dropped the work. See its scheduler's log, and try again.", place) from None
