"""A server in a process of its own, and a client for it."""

import os
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import httpx

from benchmarks.command import ROOT

_SECONDS_BETWEEN_POLLS = 0.02


class RunningServer(NamedTuple):
    """`link` signs in, and `client` has the token and the address of /api."""

    link: str
    client: httpx.Client

    def plan(self, files: Mapping[str, Path], **fields: str) -> dict[str, Any]:
        """Upload the files, wait for the run, and return the plan's status. Raises RuntimeError if it fails."""
        uploads = {role: (path.name, path.read_bytes()) for role, path in files.items()}
        plan = self.client.post("plans", files=uploads, data=fields).raise_for_status().json()["id"]
        while True:
            status: dict[str, Any] = self.client.get(f"plans/{plan}").json()
            if status["status"] == "failed":
                raise RuntimeError(status["error"])
            if status["status"] == "done":
                return status
            time.sleep(_SECONDS_BETWEEN_POLLS)


@contextmanager
def serving(folder: Path) -> Iterator[RunningServer]:
    """With its defaults, on a free port of the loopback address, and with its plans in this folder."""
    token = secrets.token_hex()
    command = [sys.executable, "-m", "gpu_solver", "serve", "--port", "0", "--data", str(folder)]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "GPU_SOLVER_TOKEN": token}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            link = process.stdout.readline().split()[-1]
            api = link.partition("#")[0] + "api/"
            headers = {"Authorization": f"Bearer {token}"}
            with httpx.Client(base_url=api, headers=headers, timeout=600, trust_env=False) as client:
                yield RunningServer(link, client)
        finally:
            process.terminate()
