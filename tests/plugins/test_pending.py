import pytest

import bnp
from bnp.plugins import visits
from tests.plugins.cases import assert_optimal
from tests.plugins.test_node import at_each_node
from tests.plugins.test_side_constraints import side
from tests.samples import line


@pytest.mark.parametrize(
    ("owner", "name"), [("node", "bound"), ("node", "y"), ("problem", "most_workers"), ("problem", "size")]
)
def test_a_field_of_a_view_cannot_be_replaced(owner, name):
    def check(node):
        view = node if owner == "node" else node.problem
        with pytest.raises(AttributeError):
            setattr(view, name, getattr(view, name))

    assert at_each_node(check)


def test_a_side_constraint_may_ask_for_more_visits_than_the_people_need():
    instance = line([100, 100], [3], cost_per_km=0)
    assert_optimal(instance, bnp.solve(instance, plugins=[side(visits(0) >= 3)]), 4 * 17.5 + 60)
