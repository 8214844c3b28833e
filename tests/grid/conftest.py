import pytest

from cosim.grid.cases import read_case
from cosim.grid.formats.matpower.reader import read_m


@pytest.fixture(scope="session")
def rts24():
    return read_case("rts24")


@pytest.fixture
def small_grid(tmp_path):
    """Builds a grid whose first bus is the reference.

    A load is MW + j MVAr, a unit (bus, MW, minimum, maximum[, price]) and a line (from, to, reactance, rating).
    Lines have no resistance, so that the answers can be worked out on paper.
    """

    def build(loads, units, lines):
        kinds = {unit[0]: 2 for unit in units} | {1: 3}
        tables = {
            "bus": [
                (bus, kinds.get(bus, 1), load.real, load.imag, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9)
                for bus, load in enumerate(loads, start=1)
            ],
            "gen": [(bus, mw, 0, 999, -999, 1, 100, 1, high, low) for bus, mw, low, high, *_ in units],
            "branch": [(a, b, 0, x, 0, mva, mva, mva, 0, 0, 1, -360, 360) for a, b, x, mva in lines],
            "gencost": [(2, 0, 0, 2, unit[4], 0) for unit in units if len(unit) > 4],
        }
        text = "mpc.version = '2';\nmpc.baseMVA = 100;\n"
        for name, rows in tables.items():
            if rows:
                text += f"mpc.{name} = [{'; '.join(' '.join(map(str, row)) for row in rows)}];\n"
        (tmp_path / "small.m").write_text(text)
        return read_m(tmp_path / "small.m")

    return build
