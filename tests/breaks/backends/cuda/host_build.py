"""Compile the CUDA kernels for the host with g++. `shim.h` supplies what CUDA would."""

import ctypes
import hashlib
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
COMPILER = ["g++", "-std=c++17", "-fPIC"]
WARNINGS = ["-Wall", "-Wextra", "-Wno-unknown-pragmas", "-Werror"]
BUILD_FLAGS = {
    "plain": ["-O1"],
    "sanitized": ["-Og", "-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    "races": ["-O1", "-fsanitize=thread"],
}
SHARED_MEMORY = ("extern __shared__ u32 shared_words[];", "u32* const shared_words = host_shared_memory;")
_build_folder = tempfile.TemporaryDirectory()


@cache
def host_library(code, build):
    """Compile and load the code. The library has `allocate`, `release`, and `launch_NAME` for each kernel."""
    kernels = re.findall(r"^(?:LARGE_)?KERNEL (\w+)", code, re.MULTILINE)
    exports = "".join(f"EXPORT({name})\n" for name in kernels)
    stem = Path(_build_folder.name, hashlib.sha256((code + build).encode()).hexdigest()[:16])
    stem.with_suffix(".cpp").write_text('#include "shim.h"\n' + code.replace(*SHARED_MEMORY) + exports)
    flags = BUILD_FLAGS[build]
    subprocess.run([*COMPILER, *flags, *WARNINGS, f"-I{HERE}", "-c", f"{stem}.cpp", "-o", f"{stem}.o"], check=True)
    if build == "races":  # Link with our detector, in place of the thread sanitizer's own library.
        flags = ["-Wl,--no-as-needed", _race_detector()]
    subprocess.run([*COMPILER, "-shared", "-Wl,-Bsymbolic", f"{stem}.o", *flags, "-o", f"{stem}.so"], check=True)

    library = ctypes.CDLL(f"{stem}.so")
    library.allocate.restype = ctypes.c_void_p
    library.allocate.argtypes = [ctypes.c_size_t]
    library.release.argtypes = [ctypes.c_void_p]
    return library


@cache
def _race_detector():
    """It is a library of its own, so that all kernels see the same allocations."""
    path = Path(_build_folder.name, "races.so")
    subprocess.run([*COMPILER, "-O2", "-shared", HERE / "races.cpp", "-o", path], check=True)
    return path
