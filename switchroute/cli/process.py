"""The process around a command: exit codes, messages, signals and a prompt end."""

import gc
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any, NoReturn

import click

from switchroute.model import InputError
from switchroute.model.errors import shortened
from switchroute.report.text import output_faults, printable, write


class Exit(IntEnum):
    OK = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    STOPPED = 4
    INTERNAL_ERROR = 70


STATUS_CODES = {
    "optimal": Exit.OK,
    "feasible": Exit.OK,
    "infeasible": Exit.INFEASIBLE,
    "unknown": Exit.STOPPED,
}


def say(text: str) -> None:
    """Write one line on standard error."""
    write(sys.stderr, printable(text) + "\n")


def leave(code: Exit, message: str | None = None) -> NoReturn:
    """End the command."""
    if message:
        say(message)
    raise click.exceptions.Exit(int(code))


class Commands(click.Group):
    """A group that turns the expected failures into one line and an exit code."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as fault:
            leave(Exit.BAD_INPUT, f"error: {fault}")
        except click.UsageError as fault:
            if (message := shortened(fault.format_message())) == fault.format_message():
                raise
            raise click.UsageError(message, fault.ctx) from None
        except MemoryError:
            leave(Exit.STOPPED, "error: out of memory")
        except KeyboardInterrupt:
            leave(Exit.STOPPED, "stopped")

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """An event that Ctrl-C and SIGTERM set, in place of ending the process."""
    stop = threading.Event()

    def request_stop(*_: object) -> None:
        if not stop.is_set():
            stop.set()

    numbers = (signal.SIGINT, signal.SIGTERM)
    former = [signal.signal(number, request_stop) for number in numbers]
    try:
        yield stop
    finally:
        for number, handler in zip(numbers, former, strict=True):
            signal.signal(number, handler)


def run_and_exit(command: click.Command) -> NoReturn:
    """Run the command and leave at once: a stopped solver's thread may still be inside a kernel."""
    # Start-up is mostly imports, which the collector and an unused BLAS thread pool slow down.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _replace_closed_streams()
    code = 0
    try:
        command(prog_name=command.name)
    except SystemExit as request:
        code = int(request.code or 0)
    except OSError as fault:
        say(f"error: {fault}")
        code = Exit.BAD_INPUT
    except Exception:
        write(sys.stderr, traceback.format_exc())
        say("error: this is a fault in switchroute; please report it with the input")
        code = Exit.INTERNAL_ERROR
    for stream in (sys.stdout, sys.stderr):
        write(stream, "")
    if output_faults:
        say(f"error: standard output cannot be written: {output_faults[0]}")
        code = code or Exit.BAD_INPUT
    _end_resource_tracker()
    os._exit(code)


def _replace_closed_streams() -> None:
    """A file that is opened later would take a closed stream's number, and get its writes."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    sys.stdout, sys.stderr = (
        stream or os.fdopen(descriptor, "w", closefd=False) for stream in (sys.stdout, sys.stderr)
    )


def _end_resource_tracker() -> None:
    """multiprocessing's helper would end by itself, but only just after this process."""
    with suppress(KeyError, AttributeError, OSError):
        if not sys.modules["multiprocessing"].active_children():
            sys.modules["multiprocessing.resource_tracker"]._resource_tracker._stop()
