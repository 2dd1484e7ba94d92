"""MLflow's UI, on this machine alone."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from mlrun.model.errors import InputError
from mlrun.tracking.address import mlflow_environment, public_address

_HOST = "127.0.0.1"
_USUAL_PORTS = range(5000, 5100)


def runs_link(address: str, experiment_id: str, sweep: str | None = None, view: str | None = None) -> str:
    """`view` is the key of a shared view, which has its own filter. Without `workflowType`, the page shows no runs."""
    link = f"{public_address(address).rstrip('/')}/#/experiments/{experiment_id}/runs?workflowType=machine_learning"
    if view:
        return f"{link}&viewStateShareKey={view}"
    return f"{link}&searchFilter={quote(condition)}" if (condition := _filter(sweep)) else link


def view_of(keys: list[str], metrics: list[str], sweep: str | None = None) -> dict[str, Any]:
    """The state of a runs table with these columns. A sweep's charts show all its runs, and not only the first ten."""
    columns = [*(f"params.`{key}`" for key in keys), *(f"metrics.`{name}`" for name in metrics)]
    state = {"selectedColumns": list(dict.fromkeys(columns)), "searchFilter": _filter(sweep)}
    return state | ({"runsHiddenMode": "SHOW_ALL"} if sweep else {})


def _filter(sweep: str | None) -> str:
    """MLflow's filters cannot escape a quotation mark."""
    return "" if sweep is None or "'" in sweep else f"tags.sweep = '{sweep}'"


def free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else _USUAL_PORTS:
        with socket.socket() as probe, suppress(OSError):
            if os.name == "posix":  # or else a port counts as taken for a minute after its server has ended
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((_HOST, port))
            return port
    raise InputError(f"Port {wanted or _USUAL_PORTS[0]} is taken. Give task.port another one.")


@contextmanager
def serving(uri: str, port: int, folder: Path | None = None) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """Yields the address and the server, once it answers. A relative `uri` starts from `folder`."""
    address = f"http://{_HOST}:{port}"
    command = [sys.executable, "-P", "-m", "mlflow", "server", "--backend-store-uri", uri, "--workers", "1"]
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(
            [*command, "--host", _HOST, "--port", str(port)],
            cwd=folder,
            env=mlflow_environment(),
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            while not _answers(address):
                if server.poll() is not None:
                    log.seek(0)
                    last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
                    raise InputError(f"MLflow's server did not start: {last_words}")
                time.sleep(0.2)
            yield address, server
        finally:
            _stop(server)


def _answers(address: str) -> bool:
    try:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{address}/health", timeout=5).close()
    except OSError:
        return False
    return True


def _stop(server: subprocess.Popen[bytes]) -> None:
    """The server has a process of its own below it."""
    with suppress(ProcessLookupError):
        if hasattr(os, "killpg"):
            os.killpg(server.pid, signal.SIGTERM)
        else:
            server.terminate()
    server.wait()
