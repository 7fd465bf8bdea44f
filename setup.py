"""Builds every `.pyx` file of the package as a C++ extension. All other settings are in `pyproject.toml`."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SHARED = "breaksym.core._cython"
"""Cython's support code for typed arrays is larger than any kernel, so all kernels share one copy of it."""

NO_DEBUG_INFORMATION = [] if sys.platform == "win32" else ["-g0"]


def extension(name: str, source: str) -> Extension:
    return Extension(name, [source], language="c++", extra_compile_args=NO_DEBUG_INFORMATION)


if __name__ == "__main__":  # where processes are spawned, Cython's workers import this file
    sources = sorted(Path("breaksym").rglob("*.pyx"))
    kernels = [extension(".".join(path.with_suffix("").parts), path.as_posix()) for path in sources]
    # In C, because Cython fails on a shared module that names its language.
    shared = Extension(SHARED, [SHARED.replace(".", "/") + ".c"], extra_compile_args=NO_DEBUG_INFORMATION)
    cores = os.cpu_count() or 1
    setup(
        ext_modules=cythonize([shared, *kernels], shared_utility_qualified_name=SHARED, nthreads=cores),
        options={"build_ext": {"parallel": cores}},
    )
