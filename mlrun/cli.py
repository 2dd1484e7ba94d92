"""The command: arguments to a task, and errors to exit codes."""

import atexit
import gc
import io
import os
import signal
import sys
import traceback
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from mlrun.model.disk import is_disk_full
from mlrun.model.errors import InputError, PluginError
from mlrun.model.gc_pauses import making_lasting_objects
from mlrun.model.text import printable
from mlrun.model.version import __version__

if TYPE_CHECKING:
    from mlrun.config.arguments import Command

BAD_INPUT, OUR_FAULT, INTERRUPTED = 2, 3, 130


def main(arguments: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:  # or else the calling program owns the process
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        atexit.register(gc.freeze)  # a last collection would keep the user waiting
    try:
        code = _run(sys.argv[1:] if arguments is None else list(arguments))
        sys.stdout.flush()
        return code
    except InputError as error:
        trace = error.trace if isinstance(error, PluginError) else ""
        _complain(printable(f"{trace}mlrun: {error}"))
        return BAD_INPUT
    except MemoryError:
        _complain("mlrun: out of memory. Give it more, or split the instance.")
        return BAD_INPUT
    except KeyboardInterrupt:
        _complain("mlrun: interrupted.")
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough; the files are written
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if is_disk_full(error):
            place = f" of {name}" if (name := getattr(error, "filename", None)) else ""
            _complain(printable(f"mlrun: The disk{place} is full. Make room there, and run again."))
            return BAD_INPUT
        _complain(f"{traceback.format_exc()}mlrun: this is a fault in mlrun, not in your input. Please report it.")
        return OUR_FAULT
    finally:
        if arguments is None:
            _drop_unwritable_output()


def _complain(text: str) -> None:
    with suppress(OSError):  # If this is a log on a full disk, the exit code must tell.
        print(text, file=sys.stderr)


def _drop_unwritable_output() -> None:
    """Python would try again as it ends, print that error, and change the exit code."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _run(arguments: list[str]) -> int:
    if "--version" in arguments:
        print(f"mlrun {__version__}")
        return 0
    may_sweep = any(word in ("-m", "--multirun") or word.lstrip("+").startswith("experiment=") for word in arguments)
    logs_nothing_here = {"tracking=none", "tracking=server", "task=generate", "task=locate", "-h", "--help"} & set(
        arguments
    )
    if not may_sweep or logs_nothing_here:
        return _carry_out(arguments)
    from mlrun.tracking import preloading

    with preloading():  # MLflow takes the longest to start, so it goes first
        return _carry_out(arguments)


def _carry_out(arguments: list[str]) -> int:
    # Imported here, so that Ctrl-C during start-up prints no traceback.
    with making_lasting_objects():
        from mlrun.config.arguments import read_command
        from mlrun.config.choice import chosen
        from mlrun.config.help import help_page
        from mlrun.tasks import run_task
        from mlrun.tasks.fitting import as_read, stored_initial

    if {"-h", "--help"} & set(arguments):
        print(help_page(arguments), end="")
        return 0
    command = read_command(arguments)
    if command.only_shows:
        return _show(command)
    if command.is_sweep:
        with making_lasting_objects():
            from mlrun.sweeps import run_sweep
        return run_sweep(command)
    overrides, origin = command.sources.expanded(command.overrides())
    held = stored_initial(overrides)
    return run_task(*chosen(overrides, partial(as_read, held=held), origin), held)


def _show(command: "Command") -> int:
    from mlrun.config.showing import complete, show
    from mlrun.sweeps.request import read_request

    if command.flags and command.flags.shell_completion:
        return complete(command)
    if not command.is_sweep:
        return show(command, command.overrides())
    return show(command, {key: values[0] for key, values in read_request(command).grids[0].items()})
