import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

from bnp.domain.statistics import Bounds, Statistics
from bnp.report import charts, sections


def words(result):
    return list(ElementTree.fromstring(result._repr_html_()).itertext())


def test_a_result_shows_its_figures_and_its_names_as_text(outcome):
    expected = {"208.800", "205.000", "1.82%", "26.0", "a → a; a → c → a", "<u>my cut</u>", f"{outcome.instance}: "}
    assert expected < set(words(outcome))


def test_a_result_without_a_plan_shows_its_message(outcome):
    shown = words(replace(outcome, status="infeasible", plan=None, objective=None, message="<c> is out of reach"))
    assert {"Proved infeasible", "<c> is out of reach"} < set(shown)
    assert "Leaders" not in shown


def test_no_more_is_claimed_than_was_proved(outcome):
    assert {"208.799", "0.01%"} < set(words(replace(outcome, lower_bound=208.7998)))
    assert "1.83%" in words(replace(outcome, lower_bound=204.999))
    proved = words(replace(outcome, status="optimal", lower_bound=208.79995))
    assert proved.count("208.800") == 2 and "0%" in proved
    limited = replace(outcome, status="optimal", lower_bound=208.8, side_constraints=("two leaders",))
    assert "Proved optimal under side constraints: two leaders" in words(limited)


def test_the_page_rounds_down_each_bound_that_proves_no_optimum(outcome):
    statistics = Statistics(root_bound_before_cuts=199.9999, root_bound=208.79995, history=(Bounds(1, 199.9999, 220),))
    for status, last in ("optimal", "208.800"), ("error", "208.799"):
        result = replace(outcome, status=status, lower_bound=208.79995, statistics=statistics)
        assert f"199.999 before cuts, {last} after cuts" in sections.plugins(result)
        line = charts.bounds(result, "")["data"][1]
        assert line["text"] == ["199.999", last] and "%{y" not in line["hovertemplate"]


def test_no_plotting_library_is_loaded():
    code = "import sys, bnp.domain.summary; print({'matplotlib', 'plotly'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
