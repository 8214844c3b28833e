"""Every number of the published tables, written out a second time as the papers print them."""

import math

from pytest import approx

from cosim.hra import cream, error_models, intent

# Zhao et al.: what a level does to reliability, and its weights for observation, interpretation, planning, execution.
WEIGHTS = """
organisation        very_efficient           +  1   1   .8  .8
organisation        efficient                =  1   1   1   1
organisation        inefficient              -  1   1   1.2 1.2
organisation        deficient                -  1   1   2   2
working_conditions  advantageous             +  .8  .8  1   .8
working_conditions  compatible               =  1   1   1   1
working_conditions  incompatible             -  2   2   1   2
interface           supportive               +  .5  1   1   .5
interface           adequate                 =  1   1   1   1
interface           tolerable                =  1   1   1   1
interface           inappropriate            -  5   1   1   5
procedures          appropriate              +  .8  1   .5  .8
procedures          acceptable               =  1   1   1   1
procedures          inappropriate            -  2   1   5   2
simultaneous_goals  fewer_than_capacity      =  1   1   1   1
simultaneous_goals  matching_capacity        =  1   1   1   1
simultaneous_goals  more_than_capacity       -  2   2   5   2
available_time      adequate                 +  .5  .5  .5  .5
available_time      temporarily_inadequate   =  1   1   1   1
available_time      continuously_inadequate  -  5   5   5   5
time_of_day         day                      =  1   1   1   1
time_of_day         night                    -  1.2 1.2 1.2 1.2
training            high_experience          +  .8  .5  .5  .8
training            limited_experience       =  1   1   1   1
training            inadequate               -  2   5   5   2
crew_collaboration  very_efficient           +  .5  .5  .5  .5
crew_collaboration  efficient                =  1   1   1   1
crew_collaboration  inefficient              =  1   1   1   1
crew_collaboration  deficient                -  2   2   2   5
"""
NOMINAL = {"O1": 1e-3, "O2": 7e-2, "O3": 7e-2, "I1": 2e-1, "I2": 1e-2, "I3": 1e-2, "P1": 1e-2, "P2": 1e-2}
NOMINAL |= {"E1": 3e-3, "E2": 3e-3, "E3": 5e-4, "E4": 3e-3, "E5": 3e-2}
# Gertman et al.: the error, its upper and lower bound from Table 1, and its row of Table 2.
INTENT = """
1   7.5E-2  6.0E-5     6   8   9   9  11  12   7   8  11   7  11
2   8.6E-2  3.3E-4     7   8   9   9  10  10   7   9  11   8  11
3   3.6E-1  1.0E-2     9   8   9   9  10  11   8   8  10   7  11
4   1.5E-1  2.30E-3    8   9  10   9   9  11   9   8  10   5  12
5   8.3E-2  5.5E-4     9   8   9  10  10  11   7   9  11   7   9
6   4.7E-2  1.6E-3     9   8  10  10  11  10   8   9  11   7   9
7   1.2E-1  1.2E-3     8   9  10   9  10  10   9  10  11   6   8
8   2.0E-1  4.6E-3    11  10  11  11   5  11   8  11   7   8   9
9   1.8E-1  1.3E-2    11  11   9  10   6  10   7  11   9   8  10
10  2.2E-1  3.9E-3     6  12  11  10   9  11   9  10   9   6   8
11  1.7E-1  8.9E-3    11  10  11  10   6  11   8  10   8   7   8
12  1.0E-1  4.2E-3     9   9   9   9   7  10   8  10   9   9   9
13  3.2E-2  1.0E-3     8  10  10  10   7  11   7   9   9  11   8
14  1.2E-1  1.2E-3    14   7   9   9   9   9   7  10  11   9   6
15  2.4E-1  7.4E-2    10  11   9   9   8  10   7  10   9   9   8
16  1.3E-1  1.9E-3     9   9   8  10   9  11   8   9   8  13   8
17  2.0E-1  3.3E-3     8  12   8  10   8  10   7  13   8   9   7
18  2.9E-1  2.9E-2     9  11   8  10   8  10   9  11   9   7   7
19  9.0E-2  1.6E-2    11   8  10  10   9  11   6   7   8   8  13
20  2.9E-1  2.9E-2     7   6   7   8  23  10   6   7   9   8   8
"""


def rows(table):
    return [line.split() for line in table.strip().splitlines()]


def test_creams_weights_and_nominal_values():
    assert [[cpc, level] for cpc, levels in cream.CPCS.items() for level in levels] == [r[:2] for r in rows(WEIGHTS)]
    assert {failure: cream.extended(failure, {}) for failure in cream.FAILURES} == NOMINAL
    for cpc, level, effect, *weights in rows(WEIGHTS):
        expected = [nominal * float(weights["OIPE".index(failure[0])]) for failure, nominal in NOMINAL.items()]
        assert [cream.extended(failure, {cpc: level}) for failure in NOMINAL] == approx(expected)
        assert error_models.counts({cpc: level}) == (effect == "+", effect == "-")
        assert cream.CPCS[cpc][level].effect == "-=+".index(effect) - 1


def test_every_model_is_capped_at_one():
    worst = {"training": "inadequate", "available_time": "continuously_inadequate"}
    degrees = {cpc: {level: 1} for cpc, level in worst.items()}
    models = ("extended", "basic", "fuzzy", "regression")
    assert [error_models.cfp(model, "I1", worst, degrees, (0, 9)) for model in models] == [1, 1, 1, 1]


def test_the_control_modes_intervals_and_factors():
    found = {mode: (*own[0], error_models.basic("E3", mode) / 5e-4) for mode, own in error_models.CONTROL_MODES.items()}
    assert found == {
        "strategic": approx((0.5e-5, 1e-2, 0.94)),
        "tactical": approx((1e-3, 1e-1, 1.9)),
        "opportunistic": approx((1e-2, 0.5, 7.5)),
        "scrambled": approx((1e-1, 1, 23)),
    }


def test_table_4_of_bolton_et_al():
    constant, a = (-2.0775, -1.3495, -2.0000, -2.4120), (0.0055, 0.0041, 0.0052, 0.0065)
    b, c = (-0.2458, -0.2046, -0.2828, -0.2860), (0.2840, 0.2244, 0.4019, 0.4079)
    assert list(error_models.CPC_SUMS) == list(range(-9, 8))
    for f, function in enumerate(("observation", "interpretation", "planning", "execution")):
        expected = [min(constant[f] + a[f] * d * d + b[f] * d + c[f], 0) for d in range(-9, 8)]
        assert [math.log10(error_models.regression(function, d)) for d in range(-9, 8)] == approx(expected)


def test_intents_bounds_and_weights():
    assert {error: (own.upper, own.lower, *intent.WEIGHTS[error]) for error, own in intent.ERRORS.items()} == {
        int(error): tuple(map(float, numbers)) for error, *numbers in rows(INTENT)
    }
    assert " ".join(intent.FACTORS) == (
        "hmi stress srk experience safety_culture training motivation workload supervision communication procedures"
    )
