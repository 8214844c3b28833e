"""A damaged case ends in a usable grid or an InputError, and in nothing else."""

import random
import re

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

from cosim.files.errors import InputError
from cosim.grid.formats.matpower.reader import read_m, read_mat

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = 400
WORDS = [*"[](){};,:'\"%=.^*/-~\n 0é", "...", "%{\n", "end", "if ", "NaN", "Inf", "1e308", "1e-320", "[]", "mpc", "4"]


def check(read, path):
    try:
        grid = read(path)
    except InputError as error:
        assert error.problems
        assert all(problem.file == path for problem in error.problems)
        return
    branches, units = grid.branches, grid.units
    assert np.isfinite([branches.y_ff, branches.y_ft, branches.y_tf, branches.y_tt]).all()
    assert np.isfinite([grid.buses.load_mw, grid.buses.fixed_mvar, grid.buses.vm_pu]).all()
    assert not np.isnan([branches.b_dc, branches.rating_to_mva]).any()
    assert (units.min_mw <= units.max_mw)[units.in_service].all()


@pytest.mark.parametrize("name", ["feeder_in_kva", "version_one"])
def test_m(data, tmp_path, name):
    rng, path = random.Random(name), tmp_path / "case.m"
    original = re.findall(r"[\w.]+|\W", (data / "odd_grids" / f"{name}.m").read_text())
    for _ in range(ROUNDS):
        words = list(original)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(words))
            words[start : start + rng.choice([0, 1, 1, 1, 5])] = [rng.choice(rng.choice([WORDS, original]))]
        path.write_text("".join(words), encoding="utf-8")
        check(read_m, path)


@pytest.mark.parametrize("compressed", [False, True])
def test_mat(tmp_path, compressed):
    rng, path = random.Random(1), tmp_path / "case.mat"
    case = {
        "version": "2",
        "baseMVA": 100.0,
        "bus": np.array([[1, 3, *[1] * 11], [2, *[1] * 12]], dtype=np.uint8),
        "gen": np.ones((1, 10), dtype=np.float32),
        "branch": np.array([[1, 2, *[1] * 9]], dtype=np.float64),
        "gen_name": np.array([["a name"]], dtype=object),
        "extra": {"A": csc_array(np.eye(2))},
    }
    savemat(path, {"mpc": case}, do_compression=compressed)
    original = path.read_bytes()
    for _ in range(ROUNDS):
        content = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            content[rng.randrange(120, len(content))] = rng.choice([0, 255, rng.randrange(20), rng.randrange(256)])
        path.write_bytes(content[: rng.randrange(len(content))] if rng.random() < 0.1 else content)
        check(read_mat, path)
