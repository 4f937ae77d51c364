"""Compiling the kernels while the technician is still bringing in files. Later runs only load them."""

import threading

from surveyor.model.progress import Progress

_solver_idle = threading.Event()
_solver_idle.set()


def start() -> None:
    _solver_idle.clear()
    threading.Thread(target=_compile, daemon=True).start()


def is_compiling() -> bool:
    return not _solver_idle.is_set()


def wait(progress: Progress) -> None:
    """A solve would wait for the compiler anyway, but could neither say so nor be cancelled."""
    while not _solver_idle.wait(0.2):
        progress(0.0, "Getting the solver ready. After an install this takes up to a minute.")


def _compile() -> None:
    try:
        from surveyor.workflow import locate

        locate.warm_up()
    finally:
        _solver_idle.set()
    from surveyor.slam import live

    live.warm_up()
