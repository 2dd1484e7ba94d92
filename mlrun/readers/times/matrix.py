"""A square table of travel times, with or without labels."""

from functools import partial
from itertools import islice

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.labels import as_r_title, is_numbering, is_total, loosely, require_distinct, unforced
from mlrun.readers.cells.notation import Notation, is_numeral, is_zero, states_unit, unit_of_times
from mlrun.readers.cells.titles import unit_in, unit_in_heading
from mlrun.readers.diagonal import Diagonal
from mlrun.readers.grid import Grid
from mlrun.readers.limits import require_matrix_size
from mlrun.readers.times import Times
from mlrun.readers.times.block import Block, Half, wrong_width
from mlrun.readers.times.distances import with_distances_noted

_SAMPLE = 200  # rows and columns that show how numbers are written


def read_matrix(
    grid: Grid, ids: list[str] | None, unit: str | None, what: str = "time", has_service: bool = False
) -> Times:
    """`ids` are the stops of a table that it goes with. `unit` is input.time_unit, and `has_service` input.diagonal."""
    block = Block(grid)
    has_header, has_labels = block.labelled(ids or [])
    size = block.width - has_labels
    require_matrix_size(size, grid.name)
    header = block.head[0] if has_header else []
    if has_header and len(header) < size:
        raise wrong_width(grid, grid.head[block.titles].line, len(header), size)
    origins = [row.cells[0] for row in block.rows(has_header)] if has_labels else []
    labels, order = _labels(grid, header[-size:], origins)
    names = labels or (ids if ids and len(ids) == size else [f"stop {stop}" for stop in range(size)])

    sample = [cell for row in islice(block.rows(has_header), _SAMPLE) for cell in row.cells[has_labels:_SAMPLE]]
    corner = "".join(header[:-size])
    heading = " ".join(cell for row in grid.head[: block.titles] for cell in row.cells if cell)
    caption = f"{heading} {corner}".strip()
    notation, clocked = Notation(grid, [sample]), states_unit(sample)
    bare = unit_in(corner) or unit_in_heading(heading) or (unit if clocked else None)
    unit = unit_of_times(bare, clocked)

    def describe(line: int, origin: int, to: int) -> str:
        return f"{grid.place(line)}: the {what} from {names[origin]} to {names[to]}"

    half = block.blank_half() if header and origins and order in ([], list(range(size))) else None
    values, on_diagonal, own = np.zeros((size, size)), [], [(0, "")] * size
    for origin, (line, cells) in zip(order or range(size), block.rows(has_header)):
        cells = cells[has_labels:]
        own[origin] = line, "".join(cells[origin : origin + 1])
        if half:
            cells = _with_zeros(cells, origin, size, half, grid.place(line))
        if len(cells) == size - 1 == origin and sample[:1] == [""]:  # a blank diagonal's last cell was left out
            cells.append("")
        if len(cells) != size:
            raise wrong_width(grid, line, len(cells) + has_labels, block.width)
        if not ((header and origins) or has_service) and is_numeral(cells[origin]) and not is_zero(cells[origin]):
            on_diagonal.append(f"{grid.place(line)}: {cells[origin]} is on the diagonal, so this may be no matrix.")
            if not ids:
                raise InputError(
                    f"{on_diagonal[0]} Add a header such as id,x,y if it is a table of stops. "
                    "Else check that it is whole, or label its rows and columns. "
                    "If the diagonal holds service times, give input.diagonal=service."
                )
        cells[origin] = "0"
        values[origin] = notation.durations(cells, partial(describe, line, origin), unit, bare, caption)

    def read_own(cells: list[str]) -> Floats:
        return notation.durations(cells, lambda stop: describe(own[stop][0], stop, stop), unit, bare, caption)

    diagonal = Diagonal.of_cells([cell for _, cell in own], grid.short_name, read_own)
    grid.note_titles(block.titles)
    if half:
        values += values.T
        grid.notes.append(f"The {half} half of {grid.short_name} is blank, so each {what} holds for both directions.")
    if not (ids or labels) and size > 2 and (values[0] == range(size)).all() and (values[:, 0] == range(size)).all():
        grid.notes.append(warning("the first row and column count as times. If they are labels, blank their corner."))
    grid.notes.append(f"Read a matrix of {size:,} by {size:,} {what}s from {grid.short_name}, row = from.")
    if block.remarks:
        grid.notes.append(f"Ignored columns of the matrix: {', '.join(block.remarks)}.")
    if on_diagonal:
        grid.notes.append(warning(f"{on_diagonal[0]} The diagonal is ignored."))
    if not ids and labels and is_total(labels[-1]):
        raise InputError(f"{grid.name}: the last row and column, {labels[-1]}, look like sums. Remove them.")
    times = Times(grid.name, values, labels or None, unit, notes=grid.notes, diagonal=diagonal)
    return with_distances_noted(times, what, grid.short_name, corner, heading, grid.sheet or "", grid.path.stem)


def _with_zeros(cells: list[str], origin: int, size: int, half: Half, place: str) -> list[str]:
    """A row, with zeros for its part of the blank half."""
    if any(cells[origin + 1 :] if half == "upper" else cells[:origin]):
        raise InputError(f"{place}: the {half} half of the matrix is blank above this row. Fill it all, or none of it.")
    return cells[:origin] + ["0"] * (size - origin) if half == "upper" else ["0"] * (origin + 1) + cells[origin + 1 :]


def _labels(grid: Grid, columns: list[str], origins: list[str]) -> tuple[list[str], list[int]]:
    """The stops in the order of the columns, and which of them each row is; no order means the same one."""
    columns, origins = list(map(unforced, columns)), list(map(unforced, origins))
    if columns and not origins:
        columns[0] = columns[0].removeprefix("# ")  # numpy.savetxt writes its header as a comment
    require_distinct(columns, f"{grid.name}, first row")
    require_distinct(origins, f"{grid.name}, first column")
    if not (columns and origins) or columns == list(map(as_r_title, origins)):
        return origins or columns, []
    exact, loose = ({key(label): at for at, label in enumerate(columns)} for key in (str, loosely))
    order = [exact.get(label, loose.get(loosely(label), -1)) for label in origins]
    if max(order) < 0 and (is_numbering(columns) or is_numbering(origins)):
        grid.notes.append(f"One side of {grid.short_name} is only numbered, and is taken in the order of the other.")
        return origins if is_numbering(columns) else columns, []
    spelt = dict(zip(order, origins))
    for label, at in zip(origins, order):
        if at < 0 or spelt[at] != label:
            raise InputError(
                f"{grid.name}: the label {label!r} has a row but no column. Label both alike, or check that the file "
                "is whole. If it is a list of pairs, give it the header from,to,time."
            )
    return [spelt[at] for at in range(len(columns))], order
