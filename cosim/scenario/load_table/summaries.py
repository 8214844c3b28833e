"""The rows of a load table that are no steps: totals, averages and remarks."""

import re
from dataclasses import replace

import numpy as np

from cosim.files.table import Table, as_text
from cosim.files.times import read_times
from cosim.scenario.load_table.layout import Layout, is_number

_SUMMARY = re.compile(
    r"\W*(grand |daily |sub-?)?(?:(?P<sure>totals?|sum|summe|gesamt|average|avg|mean|mittel(wert)?|durchschnitt)"
    r"|max|maximum|min|minimum|peak|median|std|count)\b:?",
    re.IGNORECASE,
)


def without_summaries(table: Table, layout: Layout, loads: list[int], notes: list[str]) -> Table:
    """Leaves out totals and averages, and remarks that have neither a time nor a load."""
    dropped = _in_place_of_times(table, layout, loads) if layout.times else _by_value(table, layout, loads, notes)
    if not dropped:
        return table
    if len(dropped) == len(table.rows):
        raise table.refusal("the table has no rows but summaries. Give a row for each step.")
    texts = {line: list(filter(None, map(as_text, table.rows[line]))) for line in dropped}
    more = f", and so are {len(dropped) - 1} more such rows" if len(dropped) > 1 else ""
    first = min(texts[dropped[0]], key=lambda text: text[0].isdigit())[:40]
    notes.append(table.note(f"the row `{first}` is no step of the load. It is left out{more}.", dropped[0]))
    return replace(
        table,
        rows={line: row for line, row in table.rows.items() if line not in texts},
        skipped_lines=table.skipped_lines.union(dropped),
        remarks=table.remarks | {line: ", ".join(own) for line, own in texts.items() if not any(map(is_number, own))},
    )


def _in_place_of_times(table: Table, layout: Layout, loads: list[int]) -> list[int]:
    lines, doubtful = list(table.rows), set[int]()
    for place in layout.times:
        cells = zip(lines, table.cells(place), strict=True)
        doubtful |= {line for line, cell in cells if cell is None or (type(cell) is str and not cell[:1].isdigit())}
    dropped = []
    for line in sorted(doubtful.union(lines[-10:])):
        row = dict(enumerate(table.rows[line]))
        times, labels = ([as_text(row.get(place)) for place in own] for own in (layout.times, layout.labels))
        is_summary = any(map(_SUMMARY.match, times))
        if not any(times):
            is_summary = any(_SUMMARY.fullmatch(as_text(row[place])) for place in row if place not in loads)
        is_remark = any(times + labels) and not any(as_text(row.get(place)) for place in loads)
        if is_summary or (is_remark and not any(map(is_number, times)) and not read_times(times).readable.any()):
            dropped.append(line)
    return dropped


def _by_value(table: Table, layout: Layout, loads: list[int], notes: list[str]) -> list[int]:
    """Without times, `average` may well be the name of a step. So its value or place must bear a summary out."""
    said: dict[int, re.Match[str]] = {}
    for place in {0, *layout.labels}.difference(loads):
        cells = table.cells(place)
        found = {cell: _SUMMARY.match(as_text(cell)) for cell in set(cells)}
        said |= {row: own for row, cell in enumerate(cells) if (own := found[cell])}
    if not said:
        return []
    lines, values = list(table.rows), table.numbers(loads[0], 1, blanks=True)
    last_step = next((row for row in reversed(range(len(lines))) if row not in said), -1)
    sums, dropped, begin, earlier = np.append(0, np.nancumsum(values)), list[int](), 0, 0.0
    for row, own in sorted(said.items()):
        count, total = row - begin, sums[row] - sums[begin]  # since the last summary
        fitting = [total, earlier + total] if count > 1 else []
        if count > 1 and (row > last_step or count % 24 == 0):
            fitting += [total / count, (earlier + total) / (row - len(dropped))]
        fits = own["sure"] and (np.isnan(values[row]) or np.isclose(values[row], fitting, rtol=1e-3).any())
        follows_whole_days = row > last_step and count > 0 and count % 24 == 0
        if fits or follows_whole_days or (dropped and not count):
            dropped.append(lines[row])
            begin, earlier = row + 1, earlier + total
    kept = [row for row in said if said[row]["sure"] and said[row].end() == len(said[row].string)]
    for row in sorted(set(kept) - set(np.searchsorted(lines, dropped).tolist()))[:1]:
        fault = f"the row `{said[row].string}` does not sum up the rows above, so it is a step of the load"
        notes.append(table.note(f"{fault}. If it is none, remove it.", lines[row]))
    return dropped
