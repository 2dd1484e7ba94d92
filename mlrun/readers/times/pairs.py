"""A list of travel times: from, to, time."""

import shlex
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.errors import InputError
from mlrun.readers.cells.labels import as_shown, matched_to, unforced
from mlrun.readers.cells.notation import Notation, is_numeral, states_unit, unit_of_times
from mlrun.readers.cells.titles import is_distance
from mlrun.readers.cells.words import Row
from mlrun.readers.diagonal import Diagonal
from mlrun.readers.grid import Grid
from mlrun.readers.limits import MOST_PAIRS, require_matrix_size
from mlrun.readers.tables.columns import Column, as_read, find_columns
from mlrun.readers.tables.spellings import PAIR_COLUMNS
from mlrun.readers.times import Times
from mlrun.readers.times.distances import add_kilometres, length_in, with_distances_noted

_BATCH = 50_000  # rows


def is_pair_list(grid: Grid, ids: Sequence[str] = ()) -> bool:
    """Without a header: three columns, of which the first two name stops."""
    if {"from", "to"} <= grid.header(PAIR_COLUMNS)[1]:
        return True
    rows = [row.cells for row in grid.head]
    if not all(len(cells) == 3 for cells in rows) or not is_numeral(rows[0][2]):
        return False
    ends = {end for cells in rows for end in cells[:2]}
    if len(ids) > 3 or (ends <= set(ids) and any(cells[at] != "0" for at, cells in enumerate(rows[:3]))):
        return True
    return "" not in ends and not any(is_numeral(cells[1]) for cells in rows)


def read_pairs(grid: Grid, ids: list[str] | None, unit: str | None, what: str = "time") -> Times:
    """`ids` are the stops of a table that the list goes with. `unit` is input.time_unit."""
    if grid.exceeds(MOST_PAIRS):
        raise InputError(f"{grid.name} has more than {MOST_PAIRS:,} pairs, which is the limit. Give a square matrix.")
    start, meanings = grid.header(PAIR_COLUMNS)
    if {"from", "to"} <= meanings:
        rows = grid.below_titles(start)
        header = next(rows)
        columns, lengths = _columns(grid, header, what)
        sample, width = grid.head[start + 1 :], len(header.cells)
        captions = [columns[what].title, *(" ".join(row.cells) for row in grid.head[:start])]
    else:
        columns = {name: Column(index, name, None) for index, name in enumerate(("from", "to", what))}
        rows, sample, width, captions, lengths = grid.rows(), grid.head, 3, [], None
    origin, destination, time = (column.index for column in columns.values())
    stated = columns[what].unit if what == "time" else None
    clocked = states_unit([cell for row in sample for cell in row.cells[time : time + 1]])
    bare = stated or (unit if clocked else None)
    in_unit, title = unit_of_times(bare, clocked), columns[what].title
    numbers: dict[str, int] = {}
    legs, values, notation = [np.zeros((0, 3), int)], [np.zeros(0)], None
    distances, own = [np.zeros(0)], list[tuple[int, Row]]()
    while batch := list(islice(rows, _BATCH)):
        for row in batch:
            cells = row.cells
            if (
                len(cells) <= max(origin, destination, time)
                or any(cells[width:])
                or not (cells[origin] and cells[destination])
            ):
                raise InputError(f"{grid.place(row.line)}: this is not a whole pair. Give from, to and the {what}.")
        ends = [
            numbers.setdefault(as_shown(unforced(row.cells[end])), len(numbers))
            for row in batch
            for end in (origin, destination)
        ]
        legs.append(np.column_stack((np.reshape(ends, (-1, 2)), [row.line for row in batch])))
        cells = [row.cells[time] if one != other else "0" for row, one, other in zip(batch, ends[::2], ends[1::2])]
        own += [(one, row) for row, one, other in zip(batch, ends[::2], ends[1::2]) if one == other]
        notation = notation or Notation(grid, [cells])

        def describe(index: int, batch: list[Row] = batch) -> str:
            line, cells = batch[index]
            return f"{grid.place(line)}: the {what} from {cells[origin]} to {cells[destination]}"

        values.append(notation.durations(cells, describe, in_unit, bare, title))
        distances += [_distances(grid, batch, lengths)] if lengths else []
    require_matrix_size(len(numbers), grid.name)
    grid.notes.append(
        f"Read a list of {what}s between {len(numbers):,} stops from {grid.short_name}: {as_read(columns)}."
    )
    labels = matched_to(ids or [], list(numbers), grid.notes)
    square = _square(grid, labels, np.concatenate(legs), np.concatenate(values), set(ids or labels))
    times = Times(grid.name, square, labels, in_unit, notes=grid.notes)
    if notation:
        read = partial(notation.durations, unit=in_unit, bare=bare, title=title)
        times.diagonal = _diagonal(grid, labels, own, time, read)
    if lengths:
        origins, destinations, _ = np.concatenate(legs).T
        apart = np.full(square.shape, np.nan)
        apart[destinations, origins] = listed = np.concatenate(distances)  # unless that direction is listed too
        apart[origins, destinations] = listed
        add_kilometres(times, apart, length_in(lengths.title))
    return with_distances_noted(times, what, grid.short_name, *captions, grid.sheet or "", grid.path.stem)


def _diagonal(
    grid: Grid, labels: list[str], own: list[tuple[int, Row]], column: int, read: Callable[..., Floats]
) -> Diagonal:
    """`own` are the rows from a stop to itself, each with that stop."""

    def describe(index: int) -> str:
        stop, row = own[index]
        return f"{grid.place(row.line)}: the time from {labels[stop]} to itself"

    stops, values = [stop for stop, _ in own], np.zeros(len(labels))
    listed = Diagonal.of_cells([row.cells[column] for _, row in own], grid.short_name, partial(read, describe=describe))
    values[stops] = listed.values
    clashes = [
        f"{describe(index)} has another value further down."
        for index in np.flatnonzero(values[stops] != listed.values).tolist()
    ]
    return Diagonal(listed.place, values, listed.fault or next(iter(clashes), None))


def _distances(grid: Grid, rows: list[Row], column: Column) -> Floats:
    """Negative if some cannot be read."""
    cells = ["".join(row.cells[column.index : column.index + 1]) for row in rows]
    try:
        return Notation(grid, [cells]).numbers(cells, lambda row: f"{grid.place(rows[row].line)}: {column.title}")
    except InputError:
        return np.full(len(rows), -1.0)


def _columns(grid: Grid, header: Row, what: str) -> tuple[dict[str, Column], Column | None]:
    """And the one of distances beside the times, if its title has their unit."""
    place = grid.name if grid.item else grid.place(header.line)
    wanted = {name: PAIR_COLUMNS[name] for name in ("from", "to", what)}
    columns = find_columns(header.cells, wanted, grid.mapping, place)
    used = {column.index for column in columns.values()}
    others = [title for index, title in enumerate(header.cells) if title and index not in used]
    if what == "time" and list(columns) == ["from", "to"] and len(others) == 1 and is_distance(others[0]):
        return columns | {what: Column(header.cells.index(others[0]), others[0], None)}, None
    if missing := [name for name in wanted if name not in columns]:
        distance = any(map(is_distance, others))
        key = shlex.quote(f"input.columns={missing[0]}:{others[0] if len(others) == 1 else 'TITLE'}")
        raise InputError(
            f"{place}: no column is called {missing[0]}{', and a distance is no time' * distance}. "
            f"{'Call one so' if grid.item else f'Name it with {key}'}. "
            f"The titles are {', '.join(filter(None, header.cells[:30]))}."
        )
    lengths = next((title for title in others if what == "time" and is_distance(title) and length_in(title)), None)
    others = [title for title in others if title != lengths]
    grid.notes += [f"Ignored columns of the list: {', '.join(others[:30])}."] if others else []
    return columns, Column(header.cells.index(lengths), lengths, None) if lengths else None


def _square(grid: Grid, labels: list[str], legs: Ints, times: Floats, needed: set[str]) -> Floats:
    """A pair that is listed in one direction holds for both."""
    origins, destinations, lines = legs.T
    square = np.full((len(labels), len(labels)), np.nan)
    square[origins, destinations] = times
    for index in np.flatnonzero(square[origins, destinations] != times)[:1]:
        again = lines[(origins == origins[index]) & (destinations == destinations[index])][-1]
        raise InputError(
            f"{grid.place(lines[index])}: {labels[origins[index]]} to {labels[destinations[index]]} has another value "
            f"on {grid.line(again)}. Keep one."
        )
    np.fill_diagonal(square, 0.0)
    mirrored = np.isnan(square)
    square[mirrored] = square.T[mirrored]
    used = np.array([label in needed for label in labels], bool)
    if len(missing := np.argwhere(np.isnan(square) & used & used[:, None])):
        one, other = (labels[stop] for stop in missing[0])
        raise InputError(
            f"{grid.name} lacks {len(missing) // 2:,} of its pairs, such as {one} to {other}. "
            "List every pair in at least one direction; a large number bars a leg."
        )
    if count := np.count_nonzero(mirrored & ~np.isnan(square)):
        grid.notes.append(f"{count:,} pairs are listed in one direction, which holds for both.")
    return square
