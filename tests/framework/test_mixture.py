"""Mixtures of measures, from text and from operators."""

import numpy as np
import pytest

from decomp_framework import Decomposition, InputError, Matrix, PluginError, decompose, measure_from

FOUND = Decomposition(Matrix(np.eye(4)), [0, 0, 1, -1], [0, 0, 1, 1])
AREA, BALANCE = 3 / 4, 3 / 4
NUMBER = 7 / 8


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("border_number", NUMBER),
        ("0.9*border_number + 0.1*block_balance", 0.9 * NUMBER + 0.1 * BALANCE),
        ("3*border_number + border_area", (3 * NUMBER + AREA) / 4),
        ("(border_number + border_area)/2 + 1e0*border_number", (3 * NUMBER + AREA) / 4),
    ],
)
def test_a_mixture_is_the_weighted_mean(text, value):
    assert measure_from(text)(FOUND) == pytest.approx(value)


def test_operators_take_functions_too_and_the_name_parses_again():
    mixed = 3 * measure_from("border_number") + measure_from("border_area") / 2
    assert measure_from(mixed.name)(FOUND) == pytest.approx((3 * NUMBER + AREA / 2) / 3.5)
    assert (mixed + 3.5 * measure_from(lambda found: 0))(FOUND) == pytest.approx(mixed(FOUND) / 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("border_aera", "Did you mean 'border_area'"),
        ("white +", "ends too early"),
        ("white - border_area", "out of place"),
        ("white * white", "only be multiplied"),
        ("white / 0", "divides by zero"),
        ("0*white", "positive number"),
        ("1e999*white", "finite"),
        ("0.5", "names no measure"),
        ("(white", "not closed"),
        ("__import__('os')", "Unknown measure"),
        ("(" * 60 + "white" + ")" * 60, "max-nesting"),
    ],
)
def test_a_bad_mixture_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        measure_from(text)


@pytest.mark.parametrize("value", [1.5, -0.1, float("nan")])
def test_a_score_outside_the_range_names_the_measure(value):
    def mine(found):
        return value

    with pytest.raises(PluginError, match="'mine'"):
        measure_from(mine)(FOUND)


def test_a_function_does_not_pass_for_the_measure_of_its_name():
    def border_number(found):
        return 0.25

    result = decompose(np.eye(4), 2, measure=border_number, effort="fast")
    assert result.measures["custom_border_number"] == 0.25
    assert result.measures["border_number"] == 1 - result.border_size / 8
