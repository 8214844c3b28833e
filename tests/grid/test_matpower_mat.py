""".mat files: the same grids as from .m files, or a clear refusal."""

import struct
from dataclasses import asdict

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

from cosim.files.errors import InputError
from cosim.grid.formats.matpower import matlab_layout
from cosim.grid.formats.matpower.reader import read_m, read_mat

TWO_LINES = {
    "version": "2",
    "baseMVA": 100,
    "bus": [[1, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9], [2, 2, 130, 10, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9]],
    "gen": np.array([[1, 130, 0, 200, -200, 1, 100, 1, 300, 0], [2, 0, 0, 200, -200, 1, 100, 1, 100, 0]], np.int16),
    "branch": [[1, 2, 0.005, 0.05, 0, 100, 100, 100, 0, 0, 1, -360, 360]] * 2,
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "two_lines.mat"


def refusal(path):
    with pytest.raises(InputError) as caught:
        read_mat(path)
    return str(caught.value)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("variables", [{"mpc": TWO_LINES}, {"grid": TWO_LINES, "other": 1}, TWO_LINES])
def test_it_gives_the_grid_of_the_m_file(data, path, variables, compressed):
    savemat(path, variables, do_compression=compressed)
    np.testing.assert_equal(asdict(read_mat(path)), asdict(read_m(data / "two_lines.m")))


def test_names_are_read_and_other_fields_noted(path):
    names = {"gen_name": np.array([["Åby"], ["Lee"]], dtype=object), "branch_name": np.array(["north", "s"])}
    others = {"A": csc_array(np.eye(2)), "reserves": {"req": 5}, "z": 1j, "nothing": []}
    savemat(path, {"mpc": TWO_LINES | names | others})
    grid = read_mat(path)
    assert (grid.units.label, grid.branches.label) == (("Åby", "Lee"), ("north", "s"))
    assert grid.notes[0].endswith("left out: A, reserves, z.")


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"a": TWO_LINES, "b": TWO_LINES}, "several cases: a, b"),
        ({"a": 1}, "no MATPOWER case"),
        (TWO_LINES | {"bus": np.array(TWO_LINES["bus"]) * 1j}, "not a table of real numbers"),
        (TWO_LINES | {"gen": TWO_LINES["gen"] * 2}, "gen row 2: there is no bus 4"),
    ],
)
def test_refusals(path, variables, words):
    savemat(path, variables)
    assert words in refusal(path)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + bytes(384) + b"\x89HDF", "7.3"),
        (b"# Created by Octave\n", "not a .mat file"),
        (b"", "not a .mat file"),
    ],
    ids=["HDF5", "text", "empty"],
)
def test_other_formats_are_refused_with_the_remedy(path, content, words):
    path.write_bytes(content)
    assert words in refusal(path)
    assert "'-v7'" in refusal(path)


def test_a_file_that_unpacks_to_too_much(path, monkeypatch):
    monkeypatch.setattr(matlab_layout, "MAX_UNPACKED_BYTES", 100_000)
    savemat(path, {"mpc": TWO_LINES, "padding": np.zeros(100_000)}, do_compression=True)
    assert "unpacks to over" in refusal(path)


def test_a_small_file_that_declares_a_vast_cell_array(path):
    savemat(path, {"names": np.full((3, 7), "a", dtype=object)})
    path.write_bytes(path.read_bytes().replace(struct.pack("=ii", 3, 7), struct.pack("=ii", 10**6, 10**6)))
    assert "unpacks to over" in refusal(path)


def test_deep_nesting(path):
    nested = {"a": 1}
    for _ in range(50):
        nested = {"a": nested}
    savemat(path, nested)
    assert "nested" in refusal(path)
