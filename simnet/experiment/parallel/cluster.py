"""A Dask cluster, for the scheduler: connecting to it and handing it tasks.

Tasks travel as pickles, so a cluster is refused unless it has this machine's versions of Python, Dask and simnet.
"""

import asyncio
import platform
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any, TypeVar

from simnet.errors import InputError
from simnet.progress import Progress

Item = TypeVar("Item")
_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_CHECKS_FOR_WORKERS = 0.2
_DASK_PACKAGES = ("python", "dask", "distributed")
_SIMNET_PACKAGE = "simnet-optical"


@contextmanager
def connect(address: str, progress: Progress) -> Iterator[Any]:
    """Yield a Dask client of the cluster at this address, once it has at least one worker."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed.") from None
    try:
        # A client cannot even greet a scheduler of another version, so it is asked first. A notebook's own thread
        # already runs an event loop.
        with ThreadPoolExecutor(1) as thread:
            versions = thread.submit(asyncio.run, _scheduler_versions(address)).result()
        _require_same_versions("the scheduler", versions, _DASK_PACKAGES)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except InputError:
        raise
    except Exception:  # What is not a scheduler can fail to be one in any way.
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}. Give its address, like tcp://HOST:8786."
        ) from None
    with client:
        with _explain_lost_connection():
            while not client.nthreads():
                progress("Waiting for a worker to join", 0, 0)
                time.sleep(_SECONDS_BETWEEN_CHECKS_FOR_WORKERS)
            _require_same_workers(client)
        yield client


def run(client: Any, task: Callable[[Item], Any], items: Sequence[Item]) -> Iterator[tuple[int, Callable[[], Any]]]:
    """Yield each item's index as its task finishes, with a function that returns the value or raises the error."""
    from distributed import as_completed

    with _explain_lost_connection():
        pending = {client.submit(task, item, pure=False): index for index, item in enumerate(items)}
        for future in as_completed(list(pending), loop=client.loop):
            if future.status == "cancelled":
                raise ConnectionError
            if future.status != "finished":
                # It may have failed on a worker that joined late.
                _require_same_workers(client)
            yield pending.pop(future), future.result


@contextmanager
def _explain_lost_connection() -> Iterator[None]:
    """Turn a lost connection into a message that says what to do."""
    try:
        yield
    except OSError:
        raise InputError("--scheduler: the scheduler has gone. Start it again, and rerun the command.") from None


async def _scheduler_versions(address: str) -> Any:
    """Ask a Dask scheduler for the versions of its packages, without becoming its client."""
    from distributed import Security, rpc

    security = Security().get_connection_args("client")
    async with rpc(address, timeout=_CONNECT_SECONDS, connection_args=security) as scheduler:
        return await asyncio.wait_for(scheduler.versions(), 2 * _CONNECT_SECONDS)


def _require_same_workers(client: Any) -> None:
    """Refuse the cluster if any worker has other versions than this machine."""
    for address, versions in client.get_versions(packages=[_SIMNET_PACKAGE])["workers"].items():
        _require_same_versions(f"the worker at {address}", versions, (*_DASK_PACKAGES, _SIMNET_PACKAGE))


def _require_same_versions(who: str, versions: Mapping[str, Any], packages: Sequence[str]) -> None:
    """Refuse the cluster unless `versions`, as Dask reports them for `who`, match ours in these packages."""
    for package in packages:
        theirs = versions["packages"].get(package)
        if package == "python":
            ours = _minor_version(platform.python_version())
            theirs = _minor_version(str(theirs))
        else:
            ours = version(package)
        if theirs != ours:
            has = f"{package} {theirs}" if theirs else f"no {package}"
            raise InputError(
                f"--scheduler: {who} has {has}, and this machine has {ours}. "
                "Install the same version everywhere, and restart the cluster."
            )


def _minor_version(full_version: str) -> str:
    """The first two parts of a version: "3.12" of "3.12.1"."""
    return ".".join(full_version.split(".")[:2])
