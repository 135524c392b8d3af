"""Where tasks run: here, on joblib's processes, or on a Dask cluster."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from jsagv_env import InputError
from jsagv_env.compiled import thread_count
from jsagv_env.problem.errors import require_extra

Task = Callable[[], dict[str, Any]]
# Gives the tasks' entries in the order in which they finish.
Executor = Callable[[Sequence[Task]], Iterator[dict[str, Any]]]


def threads_per_task(workers: int, dask: str | None) -> int:
    """Dask runs a task on each of a worker's threads."""
    return 1 if dask else max(1, thread_count(None) // workers)


@contextlib.contextmanager
def executor(workers: int, dask: str | None) -> Iterator[Executor]:
    if dask:
        require_extra("cluster", "distributed")
        from distributed import Client, as_completed

        try:
            client = Client(dask, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {dask}: {error}") from None
        with client:
            yield lambda tasks: (
                done.result()
                for done in as_completed([client.submit(task, pure=False) for task in tasks], loop=client.loop)
            )
    elif workers == 1:
        yield lambda tasks: (task() for task in tasks)
    else:
        import joblib

        with joblib.parallel_config("loky", inner_max_num_threads=threads_per_task(workers, None)):
            pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
            yield lambda tasks: pool(joblib.delayed(task)() for task in tasks)
