"""The files of the findings: for each an instance, a plug-in, LaTeX and a picture, and one summary."""

import re
from importlib.util import find_spec
from pprint import pformat

from bnp.discovery.finding import SCOPE, Discovery, Finding
from bnp.discovery.terms import KINDS
from bnp.errors import InputError, warn
from bnp.io.files import FilePath, check_output, make_folder, write_atomically
from bnp.io.formats import instance_to_dict, write
from bnp.report import draw
from bnp.text.escaping import latex_text

SUMMARY = "findings.txt"
_PLUGIN = '''"""An inequality from `bnp discover`. Check it with: bnp plugins verify {name}.py --on {name}.json

{scope}
So the separator yields nothing on any other instance.
"""

import warnings

from bnp import InputWarning
from bnp.io.formats import instance_from_dict
from bnp.plugins import {names}


@separator{knows}
def discovered(node):
    """{shape}"""
    if node.instance != PIECE or node.problem.most_workers.tolist() != MOST_WORKERS:
        warnings.warn("{name} is proved only for its own piece, so it is not used here", InputWarning, stacklevel=1)
        return
{body}


MOST_WORKERS = {most_workers}
PIECE = instance_from_dict(
{piece}
)
'''
_LATEX = r"""% {scope}
% It needs the package amsmath. The box lets a long inequality break across lines.
\begin{{equation}}\parbox{{0.9\linewidth}}{{\centering$\displaystyle
{inequality}
$}}\end{{equation}}
Here $y(S)$ and $w(S)$ are the workers and the leaders in $S$, and $x(H, S)$ counts the communities of $S$ that hosts in
$H$ cover. Route $r$ is ridden on $\lambda_r$ days, makes $b_r(S)$ visits in $S$, and rides $e_r(i, j)$ times between
$i$ and $j$. $R(S)$ holds the routes based in $S$, and $[\cdot]$ is 1 if its condition holds.{season}{needs}
The inequality is proved for this set $V$ of communities only:

\begin{{tabular}}{{rlr}}
number & id & people \\ \hline
{communities}
\end{{tabular}}
"""


class Folder:
    """It writes each finding as it is made, so that a search that is killed loses none."""

    def __init__(self, path: FilePath) -> None:
        self._path = make_folder(path)
        if earlier := next(self._path.glob("finding-*"), None):
            raise InputError(f"{self._path} has findings already, such as {earlier.name}; choose another folder")
        check_output(self._path / SUMMARY)
        self._draws = find_spec("matplotlib") is not None
        if not self._draws:
            warn('the findings get no pictures without Matplotlib: run pip install ".[plot]" in a clone of bnp')
        self._written = 0

    def update(self, discovery: Discovery) -> None:
        new = discovery.findings[self._written :]
        for finding in new:
            self._write(finding)
            self._written += 1
        if new or discovery.status != "searching":
            write_atomically(self._path / SUMMARY, f"{discovery}\n")

    def _write(self, finding: Finding) -> None:
        stem = self._path / finding.name
        write(finding.instance, stem.with_suffix(".json"))
        write_atomically(stem.with_suffix(".py"), plugin_source(finding))
        write_atomically(stem.with_suffix(".tex"), latex_source(finding))
        if self._draws:
            draw(finding.node, stem.with_suffix(".svg"), title=f"{finding.name}: {finding.core}")


def plugin_source(finding: Finding) -> str:
    """A plug-in that needs no other file. Users' text stands in it only as Python's literals."""
    problem = finding.node.problem
    texts = [*finding.after, finding.text]
    body = []
    if finding.needs:
        body.append(f"# It also needs the side constraints of {finding.needs!a}.")
    if problem.season is not None:
        body += [f"if node.problem.season != {problem.season!a}:", "    return"]
    body += [f"yield {text}" for text in texts]
    piece = pformat(instance_to_dict(finding.instance), width=116, compact=True, sort_dicts=False)
    features = finding.instance.features
    return _PLUGIN.format(
        name=finding.name,
        scope=SCOPE,
        names=", ".join(sorted({"separator", *KINDS.keys() & re.findall(r"\w+", " ".join(texts))})),
        knows=f"(knows={features!r})" if features else "",
        shape=finding.shape,
        body="\n".join(f"    {line}" for line in body),
        most_workers=problem.most_workers.tolist(),
        piece="\n".join(f"    {line}" for line in piece.split("\n")),
    )


def latex_source(finding: Finding) -> str:
    season = finding.node.problem.season
    needs = latex_text(", ".join(finding.needs))
    places = enumerate(finding.instance.inhabited)
    return _LATEX.format(
        scope=SCOPE,
        inequality=finding.latex,
        season="" if season is None else f" Routes are those of the season {latex_text(season)}.",
        needs=f" It assumes the side constraints of {needs}." if needs else "",
        communities="\n".join(rf"{k} & {latex_text(place.id)} & {place.population:g} \\" for k, place in places),
    )
