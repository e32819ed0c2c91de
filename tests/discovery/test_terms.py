import pytest

from bnp import InputError
from bnp.discovery.terms import candidates, patterns_of
from bnp.model.problem import Problem
from bnp.params.discovery import Discovering
from bnp.plugins import each_route, floor, visits
from tests.samples import line

PROBLEM = Problem(line([100, 100, 100], [5, 5]))


def texts(*terms):
    return [term.text for term in candidates(patterns_of(terms), PROBLEM, Discovering())]


def test_a_pattern_stands_for_each_choice_of_its_placeholders():
    assert texts("leaders(i)") == ["leaders(0)", "leaders(1)", "leaders(2)"]
    assert len(texts("workers")) == 7 and len(texts("edge")) == 3
    assert "serves([0, 2]).at(1)" in texts("serves(S).at(R)") and "serves(0).at(1)" not in texts("serves(S).at(R)")
    assert texts("ceil(visits() / q)") == [f"ceil(visits() / {q})" for q in (2, 3, 4)]
    assert texts("floor(visits() / (k + 1))", floor(visits(1) / 3)) == ["floor(visits() / 4)", "floor(visits(1) / 3)"]


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("km", "no whole number"),
        ("floor(hours())", "no whole number"),
        ("visits(S) / 2", "round it with floor or ceil"),
        ("servs(S)", "did you mean 'serves'"),
        ("floor(workers(S) / 2)", "applies to route terms"),
        ("visits(S) + 1", "a constant"),
        ("visits(S) / 0", "division by zero"),
        ("visits(S) * 1e999", "cannot be used"),
        ("visits(", "not an expression"),
        ("", "not an expression"),
        ("3", "no expression"),
        ("visits(S).__class__", "only the algebra's terms"),
        ("visits('a')", "only the algebra's terms"),
        ("visits(S) <= 2", "only the algebra's terms"),
        ("visits([0] * 10)", "only the algebra's terms"),
        (each_route(len), "not a count"),
        (7, "neither a text nor an expression"),
    ],
    ids=str,
)
def test_a_term_that_cannot_be_used_is_named_with_the_cause(term, cause):
    with pytest.raises(InputError, match=r"the term .* cannot be used") as error:
        patterns_of([term])
    assert cause in str(error.value)


def test_too_many_terms_are_refused():
    with pytest.raises(InputError, match="over 6,000 terms"):
        candidates(patterns_of(["covers(S, T) + serves(i).at(j)"]), Problem(line([100] * 5, [5] * 4)), Discovering())
