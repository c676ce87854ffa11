"""MATLAB's arithmetic. The expected values are what GNU Octave gives for the same text."""

import re

import numpy as np
import pytest

from dispatchlab.errors import InputError
from dispatchlab.readers.matlab import read_fields

START = "a = [1 2 3; 4 5 6]; v = [10 20 30]; n = 2;\n"
VALUES = {
    "x = 50/3*3 - 1 - 2": [[47]],
    "x = [-2^2, 2^3^2, 2^-1, -n^-n*8, 1- -1, 2*-3]": [[-4, 64, 0.5, -2, 2, -6]],
    "x = [1 -2 + 3 - 4 +5]": [[1, -3, 5]],
    "x = [1-2 n -n n - n (1 -2)]": [[-1, 2, -2, 0, -1]],
    "x = [n (3) v(3) v(1 +1) n ^ 2 n *2]": [[2, 3, 30, 20, 4, 4]],
    "x = [1 ~0 1 ~= 1]": [[1, 1, 0]],
    "x = [1 ...  -9\n -2, ...\n 3;\n\n 4 5 6,  % ; 7\n]": [[1, -2, 3], [4, 5, 6]],
    "x = [6./v; 1.e1 .5 1d2; 2.^[1 2 3]]": [[0.6, 0.3, 0.2], [10, 0.5, 100], [2, 4, 8]],
    "x = [1:n+1, 5:-2:0, 3:1, -1:0]": [[1, 2, 3, 5, 3, 1, -1, 0]],
    "x = [1-2 3; 4 - 5 6]": [[-1, 3], [-1, 6]],
    "x = [\n1 2; 3 4;\n5 6\n]": [[1, 2], [3, 4], [5, 6]],
    "x = [\n;\t1. -.5e1;; % 'a' 7\n\n+3 4E-1 # 8 % 9\n]": [[1, -5], [3, 0.4]],
    "x = [1\n2]; x(2) = -(-3)": [[1], [3]],
    "s = '50% of'; x = [1 2]; % 3": [[1, 2]],
    "x = 1:3 == 2": [[0, 1, 0]],
    "x = [1 | 0 & 0, ~1 == 0, 3 > 2 > 1, 0 && 0 || 1, true + true]": [[1, 1, 0, 1, 2]],
    "x = [a [7; 8]; [v 9]]": [[1, 2, 3, 7], [4, 5, 6, 8], [10, 20, 30, 9]],
    "x = [v' v.'];  % it's turned": [[10, 10], [20, 20], [30, 30]],
    "x = a .* [1; 2] + v": [[11, 22, 33], [18, 30, 42]],
    "x = a(end, [end 1:end-1])": [[6, 4, 5]],
    "x = a(size(a, 1), v(end) / 10)": [[6]],
    "x = a(abs(end), v > 15)": [[5, 6]],
    "m = [true true]; x = [v(m) v([true; true;]) v([1 true])]": [[10, 20, 10, 20, 10, 10]],
    "x = v([3; 1])": [[30, 10]],
    "x = [find(a > 2); find(v > 10)']": [[2], [4], [5], [6], [2], [3]],
    "x = [135/sqrt(9) sin(acos(0.8)) cos(pi) isinf(-1/0)]": [[45, 0.6, -1, 1]],
    "x = [zeros(1, 2) ones(1, n) []]": [[0, 0, 1, 1]],
    "x = a; x(:, [1 3]) = x(:, [3 1]); x(1, :) = 0": [[0, 0, 0], [6, 5, 4]],
    "x = a; x(:, 2) = [8 9]; a(1, 1) = 7;": [[1, 8, 3], [4, 9, 6]],
    "x = v > 15; x(1) = true": [[1, 1, 1]],
    "x = a; x(find(v > 99), 1) = a(find(v > 99), 2)": [[1, 2, 3], [4, 5, 6]],
    "pi = 3; sin = v; x = sin(2) + pi": [[23]],
    "x = 1; x = x + 1": [[2]],
    "more = v; more(1, 2) = 5; x = more": [[10, 5, 30]],
    "[p, ~, q, r, s, t, u] = idx_bus(); x = [p q u]": [[1, 3, 3]],
    "define_constants; x = [PMIN MU_PMAX PC1 APF ANGMIN PF COST]": [[10, 22, 11, 21, 12, 14, 5]],
    "x = 1; if n - 2\n x = 2;\nend": [[1]],
    "x = 1; if n, x = 2; else x = 3; end": [[2]],
    "if v > 10, x = 1; elseif [], x = 2; elseif n, x = 3; elseif n, x = 4; else, x = 5; end": [[3]],
    "if 0\n for k = 1:3, if k, disp('end'), else, v(end) = 1; end, end\nelse\n x = v; end": [
        [10, 20, 30]
    ],
    "x = 1; if n\n if 0, x = 2; end\n return\nend\nx = 3": [[1]],
    "x = 1;\n%{\nx = 2;\n%}": [[1]],
}


def fields(text, notes=None):
    return read_fields(f"function mpc = f\n{text}", "f.m", [] if notes is None else notes)


@pytest.mark.parametrize("text", VALUES)
def test_value(text):
    found = fields(START + re.sub(r"\bx\b", "mpc.x", text))["x"]
    assert np.array([row for _, row in found.rows()]) == pytest.approx(np.array(VALUES[text]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mpc.x = system('ls')", "system is neither a variable that is set nor a known function"),
        ("eval('n = 3')", "eval is neither"),
        ("load other", "load is not followed by '='"),
        ("disp(evalc('n = 3'))", "evalc is neither"),
        ("disp(n = 3)", "expected an argument or ')', but found '='"),
        ("disp(n++)", "expected an argument or ')', but found '+'"),
        ("disp(n", "found the end of the file"),
        ("other_script", "other_script is not followed by '='"),
        ("clear n; mpc.x = n", "n is neither"),
        ("clear n*", "clear is read only alone, or with the names"),
        ("s = 'n'; clear(s)", "clear is read only alone, or with the names"),
        ("mpc = case9;", "case9 is neither"),
        ("for k = 1:3, n = k; end", "expected an assignment, but found 'for'"),
        ("n += 1", "n is not followed by '='"),
        ("[p, q] = size(a)", "expected one of idx_bus, idx_brch"),
        ("[a b c d e f g h] = idx_cost", "idx_cost gives 7 values, not 8"),
        ("mpc.x = a * v'", "matrix algebra is not read: for each element, write .*"),
        ("mpc.x = 1 / v", "write ./"),
        ("mpc.x = v ^ 2", "write .^"),
        ("mpc.x = 2^-1^2", "add parentheses"),
        ("mpc.x = a + [1 2]", "+ cannot join sizes 2 × 3 and 1 × 2"),
        ("mpc.x = sqrt(-1)", "sqrt gives no real number"),
        ("mpc.x = (-8)^(1/3)", "^ gives no real number"),
        ("mpc.x = 2i", "expected the end of the statement, but found 'i'"),
        ("mpc.x = 0:0.1:1", "only with single whole numbers"),
        ("mpc.x = a(0, 1)", "there is no row 0 among 1 to 2"),
        ("mpc.x = a(1, 1.5)", "there is no column 1.5"),
        ("mpc.x = a(3)", "read only as (rows, columns)"),
        ("mpc.x = [a 1]", "parts of sizes 2 × 3, 1 × 1 do not make a matrix"),
        ("mpc.x = [1 2; 3]; mpc.x(1, 1) = 0", "the row in line 3 has 1 columns, not 2"),
        ("mpc.x = [1 2", "found the end of the file"),
        ("mpc.x = {1 2}", "mpc.x is a cell array"),
        ("mpc.x = 1; mpc = 2 * 1", "mpc is a structure"),
        ("a(end + 1, :) = v", "there is no row 3"),
        ("m = v > 15; m(1) = 2.5", "takes only true and false"),
        ("a(1, :) = []", "cannot be deleted"),
        ("a(:, 1:2) = [1 2 3 4]", "a part of size 2 × 2 cannot be set to 1 × 4"),
        ("s = 'text'; mpc.x = s + 1", "s is text"),
        ("if NaN, end", "NaN is neither true nor false"),
        ("if 1, mpc.x = 1", "this if has no end"),
        ("if 0, mpc.x = 1", "this if has no end"),
        ("end, mpc.x = 1", "the function has already ended"),
        ("mpc.x = zeros(1e6, 1e6)", "more than the limit of 30,000,000 numbers"),
        ("mpc.x = 1:1e15", "more than the limit"),
        ("mpc.x = (1:1e5) + (1:1e5)'", "more than the limit"),
        ("mpc.x = a(ones(1, 1e5), ones(1, 1e5))", "more than the limit"),
        ("mpc.x = " + "1||1&&1|1&1<1:1+1*v(" * 99, "nested deeper than the limit of 32"),
        ("mpc.x = " + "[" * 9999, "nested deeper than the limit of 32"),
    ],
    ids=lambda text: text[:30],
)
def test_refusal(text, cause):
    with pytest.raises(InputError, match=rf"^f\.m, line 3: .*{re.escape(cause)}"):
        fields(START + text)["x"].rows()


def test_extras_need_not_be_numbers():
    found = fields(
        "mpc = struct(); mpc.names = ['a'; 'b']; mpc.made = date; mpc.z = [2i]; mpc.x = 1"
    )
    assert list(found) == ["names", "made", "z", "x"]
    assert found["x"].rows() == [(2, [1])]


def test_what_never_runs_or_is_never_used_is_told():
    notes = []
    fields("mpc.x = 1; spare = 2;\nif 0\n mpc.x = 2;\nend\nreturn\nmpc.x = 3;", notes)
    assert notes == [
        "The branch in lines 3 to 5 never runs: left out.",
        "Line 7 and the rest never run, and are left out.",
        "Set, but neither used nor part of the case: spare.",
    ]


@pytest.mark.parametrize("last", ["5 6", "5, 6", "5 3*2"])
def test_rows_keep_their_lines_among_comments_and_blank_lines(last: str) -> None:
    text = f"% one\n\nx = [1 2; % three\n\n%{{\n7 8\n%}}\n 3 4;\n{last}];"
    assert read_fields(text, "case.m", [])["x"].rows() == [(3, [1, 2]), (8, [3, 4]), (9, [5, 6])]
