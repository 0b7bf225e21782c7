"""A real server in a process of its own, on a free port of the loopback address, and what tests ask of it."""

import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import httpx
import psutil

from gpu_solver.core.resources import resolve_example
from tests.conftest import ROOT
from tests.plan_files import DAY, HEAD

TOKEN = "a token/for+the=tests"
PATIENCE = 300
"""Seconds. The first server of a test run may have to compile the kernels."""


def example(name):
    return name, resolve_example(f"example:{name}").read_bytes()


def table(name, *lines):
    return name, "\n".join(lines).encode()


ONE_DAY = {"shifts": example("shifts.csv"), "demand": example("forecast.csv"), "rules": (None, "germany")}
CENTRE = {
    "shifts": example("centre-shifts.csv"),
    "demand": example("centre-forecast.csv"),
    "rules": example("centre-rules.toml"),
}
SHOP = {"shifts": example("shop-shifts.csv"), "rules": example("shop-rules.toml")}
TWO_AT_WORK = table("demand.csv", "time,required", *(f"{DAY} {hour:02}:00,2" for hour in range(24)))


def _never_proved():
    rng = random.Random(1)
    days = [f"2027-03-{day}" for day in range(15, 22)]
    starts = [(day, person, rng.randrange(6, 13)) for day in days for person in range(18)]
    shifts = [f"P{person},{day},{hour:02}:00,{hour + rng.choice((8, 9, 10))}:00" for day, person, hour in starts]
    at_work = {hour: round(13 - abs(hour - 13) * 1.6) for hour in range(6, 22)}
    demand = [f"{day} {hour:02}:00,{max(people, 1)}" for day in days for hour, people in at_work.items()]
    files = {"shifts": table("week.csv", HEAD, *shifts), "demand": table("need.csv", "time,required", *demand)}
    return files | {"rules": (None, "supervision")}


NEVER_PROVED = _never_proved()
"""Its bound stays below its objective, so a run goes on until it is stopped."""


def wait_for(find):
    """The first thing that `find` returns that is true."""
    deadline = time.monotonic() + PATIENCE
    while not (found := find()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.03)
    return found


class Served:
    """`client` has the token, and takes paths under /api."""

    def __init__(self, folder, *flags, token=TOKEN):
        self.log = tempfile.TemporaryFile("w+")  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-m", "gpu_solver", "serve", "--port", "0", "--data", folder, *map(str, flags)],
            env=os.environ | {"PYTHONPATH": str(ROOT), "GPU_SOLVER_TOKEN": token},
            stdout=subprocess.PIPE,
            stderr=self.log,
            text=True,
        )
        self.printed = dict(self.process.stdout.readline().strip().split(maxsplit=1) for _ in range(4))
        self.link = self.printed["open"]
        self.address = self.link.partition("#")[0]
        self.client = self.new_client({"Authorization": f"Bearer {self.printed['token']}"})

    def new_client(self, headers=None):
        return httpx.Client(base_url=f"{self.address}api/", headers=headers, timeout=PATIENCE, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        """No worker may outlive the server, and nothing may have gone wrong in it."""
        workers = self.workers()
        self.client.close()
        self.process.terminate()
        self.process.communicate(timeout=PATIENCE)
        wait_for(lambda: not any(map(is_alive, workers)))
        with self.log:
            self.log.seek(0)
            assert "Traceback" not in (said := self.log.read()), said

    def workers(self):
        found = []
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(self.process.pid).children():
                with suppress(psutil.NoSuchProcess):
                    found += [child] if "--multiprocessing-fork" in child.cmdline() else []
        return found

    def post(self, files, **fields):
        return self.client.post("plans", files=files, data=fields)

    def submit(self, files, **fields):
        response = self.post(files, **fields)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def status(self, plan):
        return self.client.get(f"plans/{plan}").raise_for_status().json()

    def ended(self, plan):
        wait_for(lambda: self.status(plan)["status"] in ("done", "failed"))
        return self.status(plan)

    def planned(self, files, **fields):
        """The id of a plan that is done."""
        plan = self.submit(files, **{"generations": 3} | fields)
        assert self.ended(plan)["error"] is None
        return plan

    def searching(self, plan):
        """Wait until the run has a plan to keep."""
        return wait_for(lambda: (now := self.status(plan)["progress"]) and now["objective"] and now)

    def endless_run(self):
        plan = self.submit(NEVER_PROVED, generations=10**9)
        self.searching(plan)
        return plan

    def download(self, plan, name):
        return self.client.get(f"plans/{plan}/{name}").raise_for_status().content

    def sheet(self, plan, day):
        return self.client.get(f"plans/{plan}/days/{day}").raise_for_status().json()["sheet"]

    def change(self, plan, path, **body):
        """Post with the plan's present revision, unless another is given."""
        return self.client.post(f"plans/{plan}/{path}", json={"revision": self.status(plan)["revision"]} | body)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
