import pytest

from bnp.discovery.terms import expression_of
from bnp.plugins import based, ceil, covers, edge, floor, km, leaders, serves, visits, workers
from bnp.polytope import writing

EXPRESSIONS = [
    workers() - 2 * leaders([3, 1]) + covers(None, 2) + covers([0, 1]),
    based() + based(2) + serves(None) + serves([1, 2]).at(0) + edge(2, 1).at([0, 4]),
    floor(visits(1) / 3) - ceil((2 * visits([0, 2]) + visits(1).at(1) + 1) / 7).at(3),
    floor(based(1) / 2 + serves(0) / 3),
]


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=repr)
def test_the_python_text_gives_the_same_expression(expression):
    text = writing.python(expression)
    assert "0." not in text
    assert writing.python(expression_of(text)) == text
    assert repr(expression_of(text)) == repr(expression)
    assert writing.latex(expression).count("{") == writing.latex(expression).count("}")


def test_latex_has_the_symbols_of_the_formulation():
    text = writing.latex(2 * leaders([0, 1]) + floor(visits(2) / 3).at(1))
    assert text == r"2\,w(\{0, 1\}) + \sum_{r \in R(1)} \left\lfloor \frac{b_r(2)}{3} \right\rfloor \lambda_r"


@pytest.mark.parametrize(
    ("terms", "bound", "text"),
    [
        ([(-1, "a")], -6, "a >= 6"),
        ([(1, "a"), (-4, "b")], 0, "a <= 4 * b"),
        ([(1, "a"), (-4, "b")], -2, "4 * b >= a + 2"),
        ([(2, "a")], -1, "2 * a <= -1"),
        ([(-1, "a")], 3, "a >= -3"),
    ],
)
def test_terms_stand_where_they_are_positive(terms, bound, text):
    assert writing.comparison(terms, bound) == text


@pytest.mark.parametrize("expression", [km(), floor(visits(1) * 0.1234567)], ids=repr)
def test_what_has_no_exact_text_is_refused(expression):
    with pytest.raises(writing.Unwritable):
        writing.python(expression)
