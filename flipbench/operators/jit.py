"""The decorators that every Numba function here uses, and the disk cache behind them."""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

Kernel = Callable[..., Any]

_PACKAGE_PARENT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (flipbench[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Callable[..., Any]) -> Kernel:
    """Compile a function that Python calls. It releases the GIL, is cached on disk, and cannot allocate.

    Without Numba's allocator there is no reference counting, which would dominate short loops over tuples of arrays.
    So there is no `np.empty`, array arithmetic or `a[:] = b` in a kernel: the caller passes buffers in.
    """
    return _compile(function, _nrt=False)


def allocating_kernel(function: Callable[..., Any]) -> Kernel:
    """A `kernel` that may allocate, for set-up work outside the hot loops."""
    return _compile(function)


def inline(function: Callable[..., Any]) -> Kernel:
    """A small function that is inlined into the kernels that call it. From Python it runs as plain Python."""
    return register_jitable(forceinline=True)(function)


def subroutine(function: Callable[..., Any]) -> Kernel:
    """As `inline`, but compiled once and called, which keeps compile times down for larger functions."""
    return register_jitable(function)


def _compile(function: Callable[..., Any], **options: bool) -> Kernel:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    # Working out the types of new arguments is compilation too. Under this lock, a run's clock leaves it out.
    for step in ("typeof_pyval", "_compile_for_args"):
        setattr(dispatcher, step, global_compiler_lock(getattr(dispatcher, step)))
    root = _cache_root()
    if root is not None and not numba.config.DISABLE_JIT:
        # Numba's own cache key misses edits to callees in other files, so the folder's name covers those.
        users_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / _sources_digest(Path(function.__code__.co_filename)))
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_folder
    return dispatcher


@functools.cache
def _cache_root() -> Path | None:
    """The first usable cache folder. Cached code is executed, so a folder of another user is not usable."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (works with no home)
    preferred = Path(os.environ.get("FLIPBENCH_CACHE_DIR") or Path(home) / "flipbench")
    for folder in (preferred, Path(tempfile.gettempdir()) / f"flipbench-cache-{os.getuid()}"):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK) and (folder is preferred or folder.stat().st_uid == os.getuid()):
            return folder / "kernels"
    return None


@functools.cache
def _sources_digest(source: Path) -> str:
    """A hash of a file and of every module of this package that it imports, however indirectly."""
    texts: dict[Path, str] = {}
    pending = [source]
    while pending:
        path = pending.pop()
        if path in texts or not path.is_file():
            continue
        texts[path] = path.read_text("utf-8")
        for module, names in _IMPORT.findall(texts[path]):
            stem = _PACKAGE_PARENT.joinpath(*module.split("."))
            pending += [stem.with_suffix(".py"), *(stem / f"{name}.py" for name in re.findall(r"\w+", names))]
    return hashlib.sha256("".join(sorted(texts.values())).encode()).hexdigest()[:20]
