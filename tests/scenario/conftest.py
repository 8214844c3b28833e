import pytest
from support import two_lines

from cosim.scenario.load import load


@pytest.fixture
def read(tmp_path):
    def profile(header, rows=(), start="00:00", duration="36h", **keys):
        path = header
        if isinstance(header, str):
            (path := tmp_path / "load.csv").write_text("\n".join([header, *rows]) + "\n", "utf-8")
        scenario = load(two_lines(start=start, duration=duration, load={"profile": str(path), **keys}))
        return scenario.setups["base"].profile, "\n".join(scenario.notes)

    return profile
