"""Runs in each worker of a local cluster as it starts."""

import os


def dask_setup(_worker: object) -> None:
    """Ctrl-C goes to a terminal's whole process group. Leave it, so that the run can finish its epoch and save."""
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
