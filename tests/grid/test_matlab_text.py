"""The subset of MATLAB that case files use. Expected values follow MATLAB's documented rules."""

from pathlib import Path

import numpy as np
import pytest

from cosim.files.errors import InputError
from cosim.grid.formats.matpower import matlab_expressions, matlab_tokens
from cosim.grid.formats.matpower.case import refuse_unreadable
from cosim.grid.formats.matpower.matlab_statements import interpret

TABLE = "t = [1 2 3; 4 5 6];\n"


def variables(text):
    return interpret(text, Path("case.m")).variables


def problems(text):
    with pytest.raises(InputError) as caught:
        refuse_unreadable(variables(text).values())
    return caught.value.problems


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x = [1 -2]", [[1, -2]]),
        ("x = [1 - 2]", [[-1]]),
        ("x = [1-2]", [[-1]]),
        ("x = [1- 2]", [[-1]]),
        ("x = [1/2 -2 +3]", [[0.5, -2, 3]]),
        ("x = [(1 -2) 3]", [[-1, 3]]),
        ("x = [2 * -3 4 /2]", [[-6, 2]]),
        ("a = 5; x = [a (1) -a]", [[5, 1, -5]]),
        ("x = 1 -2", [[-1]]),
        ("x = [1,2,;3, 4,\n]", [[1, 2], [3, 4]]),
        ("x = [1 2 ... 9 9\n 3\n4 5 6...\n]", [[1, 2, 3], [4, 5, 6]]),
        ("x = [1 ...\n-2]", [[1, -2]]),
        ("x = [1 2 % 9; ] ...\n% 9 9\n3 4]", [[1, 2], [3, 4]]),
        ("x = [1\n%{\n2\n  %{\n3\n  %}\n4\n%}\n5]", [[1], [5]]),
        ("x = 1; %{\nx = 2;\n%}", [[2]]),
        ("%{ not a block\nx = 2; # Octave's comment", [[2]]),
        ("x = [1d2 1.D-1 .5e+1 5. 1\u00a02]", [[100, 0.1, 5, 5, 1, 2]]),
        ("x = [Inf -inf NaN 1/0]", [[np.inf, -np.inf, np.nan, np.inf]]),
        ("x = [-2^2 2^-1 2^3^2 8/2/2 1-2-3 1+2*3 --1]", [[-4, 0.5, 64, 2, -4, 7, 1]]),
        ("x = [sin(acos(0.6)) 12/sqrt(9) cos(pi)]", [[0.8, 4, -1]]),
        ("x = [1./[2 4] 2.^[2 3]]", [[0.5, 0.25, 4, 8]]),
        ("a = [1 2]; x = [a' a']; % it's a transpose", [[1, 1], [2, 2]]),
        ("x = [1:3 6:-2:1 3:2]", [[1, 2, 3, 6, 4, 2]]),
        (TABLE + "x = t(end, [end 1])", [[6, 4]]),
        (TABLE + "x = t(:, end -1:end) .* t(:, 1)", [[2, 3], [20, 24]]),
        (TABLE + "x = [t zeros(size(t, 1), 1); ones(1, 4)]", [[1, 2, 3, 0], [4, 5, 6, 0], [1, 1, 1, 1]]),
        (TABLE + "x = t; x(:, 2) = [8 9]; x(1, :) = 0", [[0, 0, 0], [4, 9, 6]]),
        (TABLE + "x = t; x(end + 1, 2) = 7", [[1, 2, 3], [4, 5, 6], [0, 7, 0]]),
        (TABLE + "x = t; x(1, :) = []; x(:, 2) = []", [[4, 6]]),
        (TABLE + "x = t; t(1, 1) = 9", [[1, 2, 3], [4, 5, 6]]),
        ("x = ones(2, 1) * [2 0 3]", [[2, 0, 3], [2, 0, 3]]),
        (TABLE + "x = t * t'", [[14, 32], [32, 77]]),
        (TABLE + "x = diag([1 10]) * t * eye(3, 2)", [[1, 2], [40, 50]]),
        (TABLE + "x = diag(t)", [[1], [5]]),
        ("x = [repmat([1 2], 2, 1) repmat(3, [2 1]) repmat(4, 2)]", [[1, 2, 3, 4, 4], [1, 2, 3, 4, 4]]),
        ("x = kron([1; 2], [3 4])", [[3, 4], [6, 8]]),
        (TABLE + "x = [reshape(t, 3, 2) reshape(t, [], 2)]", [[1, 5, 1, 5], [4, 3, 4, 3], [2, 6, 2, 6]]),
        (TABLE + "x = [zeros(size(t)) ones(2) Inf(2, 1)]", [[0, 0, 0, 1, 1, np.inf]] * 2),
        (TABLE + "[m, n] = size(t); x = [m n length(t) numel(t) length(zeros(0, 4))]", [[2, 3, 3, 6, 0]]),
        (TABLE + "x = [sum(t) sum(t, 2)' sum(sum(t)) sum([1; 2])]", [[5, 7, 9, 6, 15, 21, 3]]),
        (TABLE + "x = [max(t) min(t, [], 2)' max([1 NaN]) min([1 5 NaN], 3)]", [[4, 5, 6, 1, 4, 1, 1, 3, 3]]),
        ("x = [round([0.5 2.5 -2.5 0.49999999999999994]) fix(-1.5) floor(-1.5)]", [[1, 3, -3, 0, -1, -2]]),
        (TABLE + "x = [t(2) t(end) t([1; 3])' t(:)' t(end, 1)]", [[4, 6, 1, 2, 1, 4, 2, 5, 3, 6, 4]]),
        ("r = [7 8 9]; c = r'; x = [r([1; 3]); c([1 3])'; r([1 2; 3 1])]", [[7, 9], [7, 9], [7, 8], [9, 7]]),
        (TABLE + "x = t; x(:) = 1:6; x(end) = 0", [[1, 3, 5], [2, 4, 0]]),
        ("x(2) = 1; x(end + 1) = 5", [[0, 1, 5]]),
        ("x = [1; 2]; x(4) = 5", [[1], [2], [0], [5]]),
        ("s.c(2, :) = [1; 2]; x = s.c", [[0, 0], [1, 2]]),
        ("x(:, 2) = [1 2 3]", [[0, 1], [0, 2], [0, 3]]),
        ("x = []; x(:, 1:2) = [1 2; 3 4; 5 6]", [[1, 2], [3, 4], [5, 6]]),
        ("s = struct('a', 1, 'b', [2 3]); s = rmfield(s, 'a'); x = s.b", [[2, 3]]),
        ("clear all; close all; clc; x = 1; disp('x is 1'); fprintf('%d\\n', x)", [[1]]),
        ("x = oops(1); x = 2", [[2]]),
        ("a.b.c = 1; d = a; d.b.c = 2; x = [a.b.c d.b.c]", [[1, 2]]),
        ("define_constants; x = [PD BR_STATUS ANGMIN PF PC1 MU_PMAX COST]", [[3, 11, 12, 14, 11, 22, 5]]),
        ("[a, ~, b c, d, e] = idx_bus; x = [a b c d e]", [[1, 3, 4, 1, 2]]),
        ("x = 1; if 0\n for i = 1:2, s.if = a(end); end\n x = 2; end", [[1]]),
        ("if 0, x = 1; elseif 2, x = 2; elseif 1, x = 3; else, x = 4; end", [[2]]),
        ("if 0, x = 1; else\n if 1, x = 2; end\n x = x + 1; end", [[3]]),
        ("function x = f\nx = 1;\nreturn\nx = 2;", [[1]]),
        ("function x = f\nx = 1;\nfunction x = g\nx = 2;", [[1]]),
        ("function x = f(a, b)\nx = 1;\nend\nfunction x = g\nx = 2;\nend", [[1]]),
        ("function x = f\nx = 1;\nfunction g\nx = 2;\nend\nx = 3;\nend", [[3]]),
    ],
)
def test_values(text, expected):
    found = variables(text)["x"].numbers
    assert found.shape == np.shape(expected)
    np.testing.assert_allclose(found, expected)


def test_texts_may_hold_anything():
    cell = variables("""x = {'50% ; ]' 'it''s'; "a ""b"" ..." '}' % 'no'\n};""")["x"]
    assert cell.rows == [["50% ; ]", "it's"], ['a "b" ...', "}"]]


@pytest.mark.parametrize(
    "statement",
    [
        "mpc = loadcase('case9');",
        "system('touch x')",
        "error('not finished')",
        "clear t",
        "for k = 1:2, t(k, 1) = 0; end",
        "t(t(:, 1) > 1, 2) = 0;",
        "if t(1, 1) == 1, t = 0; end",
        "if 0, t = 0;",
        "end",
        "t += 1;",
        "t(7) = 0;",
        "t(2) = [];",
        "t(1:2) = [1 2 3];",
        "t(0, 1) = 0;",
        "t(:, 1) = [1 2 3];",
        "t(1, 1) = [];",
        "t.field = 1;",
        "x = t(3, 1);",
        "x = t * t;",
        "x = repmat(t, 1e4, 1e4);",
        "x = kron(1:1e4, 1:1e4);",
        "x = ones(1e4, 1) * ones(1, 1e4);",
        "x = reshape(t, 4, []);",
        "x = sum(t, 3);",
        "x = round(t, 2);",
        "x = ones(2, 2, 2);",
        "x = 1 / t;",
        "x = t ^ 2;",
        "x = t + [1 2];",
        "x = sqrt(-1);",
        "x = (-8)^(1/3);",
        "x = [1 2i];",
        "x = [1.2.3];",
        "x = [1,,2];",
        "x = [1 −2];",
        "x = [1 'a'];",
        "x = [1 2",
        "x = 'open",
        "x = 0:0.1:1;",
        "x = zeros(1e6, 1e6);",
        "x = 1:1e12;",
        "t(1e7, 1e7) = 1;",
        "[a, b] = max(t);",
    ],
)
def test_what_is_outside_the_subset_is_refused_with_its_line_and_the_way_out(statement):
    (problem,) = problems(TABLE + statement)
    assert problem.line == 2
    assert statement in problem.message
    assert "save the case as .mat" in problem.message


def test_a_fault_within_a_table_is_given_its_own_line():
    (problem,) = problems("%{\n%}\nx = [1 ...\n2\n3 oops\n];")
    assert problem.line == 5
    assert "oops is neither defined" in problem.message


def test_ragged_rows_are_all_reported():
    found = problems("a = [1\n1 2\n1 2];\nb = [1 2\n1 2\n1 2 3];")
    assert [problem.line for problem in found] == [1, 6]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = [1\t2\t0,01\t0,08\t0\n2\t3\t0,02\t0,09\t0]", "decimal commas"),
        ("%{\nx = 1;", "never ends"),
        ("function x = f\nx = 1;\nend\nx = 2;", "after the end"),
        ("x = " + "(" * 5000 + "1" + ")" * 5000, "nested"),
        ("x = " + "[" * 5000, "nested"),
        ("t = 1; x = " + "t(1, " * 5000, "nested"),
        ("x = 1; x" + ".a" * 5000 + " = 1", "not an assignment"),
        ("t = -ones(99);" + "x = sqrt(t);" * 20 + "x = 1;", "compute over"),
        ("x = [1 2];" + "x = [x x];" * 40, "compute over"),
        ("x = 1;" * 10_000, "words, rows and symbols"),
    ],
    ids=lambda value: value[:16],
)
def test_limits_and_traps(text, words, monkeypatch):
    monkeypatch.setattr(matlab_expressions, "MAX_NUMBERS_MADE", 100_000)
    monkeypatch.setattr(matlab_tokens, "MAX_TOKENS", 30_000)
    assert words in problems(text)[0].message
