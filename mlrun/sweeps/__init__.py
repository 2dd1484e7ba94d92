"""`mlrun -m`: a grid of runs, checked as a whole, dealt to workers, and resumed where it stopped."""

from mlrun.config.arguments import Command
from mlrun.config.origin import Origin
from mlrun.sweeps.request import read_request
from mlrun.sweeps.sweep import run_grid
from mlrun.sweeps.tuning import run_tuning


def run_sweep(command: Command) -> int:
    request = read_request(command)
    with Origin(request.places).naming_files():
        return run_tuning(request) if request.tuned else run_grid(request)
