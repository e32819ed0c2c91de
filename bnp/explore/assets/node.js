// The card of the chosen node: its figures, branchings, candidates, cuts and routes.

// A node's details, from its batch. `rows` gives the owner and the text of each row that they name.
async function detailsOf(tree, node) {
  const k = Math.floor(node.index / tree.batch);
  if (typeof tree.batches[k] === "string") {
    const bytes = Uint8Array.from(atob(tree.batches[k]), (letter) => letter.charCodeAt(0));
    tree.batches[k] = new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  }
  const { nodes, rows } = await tree.batches[k];
  return { ...nodes[node.number], rows: rows.map(([owner, text]) => ({ owner, text })) };
}

// A part of the card that folds. It stays open or closed from one node to the next.
function folded(pane, title, remark, content, key = title) {
  const part = element("details", { open: pane.unfolded.has(key) }, element("summary", {}, title, element("small", {}, remark)));
  const fill = () => part.open && part.children.length === 1 && part.append(...[content()].flat());
  part.addEventListener("toggle", () => {
    pane.unfolded[part.open ? "add" : "delete"](key);
    fill();
  });
  fill();
  return part;
}

const picking = (pane, rows) => (isOn) => pane.pick(isOn ? rows.flatMap((row) => namedIn(row.text)) : []);

function branchingsPart(pane, { lp, branch, rows }) {
  const path = (lp?.branchings ?? branch).map((k) => rows[k]);
  const lines = path.map((row) => ({ cells: [inequality(pane.trace, row.text), row.owner], pick: picking(pane, [row]) }));
  const remark = lp ? `${path.length}, the latest first` : "its own; its parent has the others";
  return path.length ? folded(pane, "Branchings", remark, () => table([["Inequality", "words"], ["Rule", "name"]], lines)) : null;
}

function candidatesPart(pane, { candidates, proposed, rows }) {
  if (!candidates) return null;
  const gainsText = (probe) => (probe ? probe.gains.map((gain) => fixed(gain)).join(" | ") : "");
  const line = (candidate, k) => {
    const children = candidate.children.map((child) => child.map((row) => rows[row]));
    const written = children.map((child) => between(child.map((row) => inequality(pane.trace, row.text)), () => " and "));
    const last = (isPriced) => candidate.probes.findLast((probe) => probe.pricing_rounds > 0 === isPriced);
    return {
      cells: [
        between(written, () => element("br")), candidate.rule, candidate.distances.map((d) => fixed(d, 2)).join(" | "),
        gainsText(last(false)), gainsText(last(true)), significant(candidate.score),
      ],
      className: k ? "" : "chosen",
      pick: picking(pane, children.flat()),
    };
  };
  const all = sum(Object.values(proposed));
  const probed = candidates.filter((candidate) => candidate.probes.length).length;
  const listed = all > candidates.length ? ` The best ${candidates.length} are listed.` : "";
  const columns = [["Children", "words"], ["Rule", "name"], "Distances", "Probed gains", "With pricing", "Score"];
  return folded(pane, "Candidates", `${all}, of which ${probed} were probed`, () => [
    note(`By rule: ${counts(proposed)}. The first was chosen.${listed}`),
    table(columns, candidates.map(line)),
  ]);
}

function tightPart(pane, { lp, rows }) {
  if (!lp) return null;
  const families = new Map();
  for (const [k, dual] of [...lp.tight].sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))) {
    const owner = rows[k].owner || "formulation";
    families.set(owner, [...(families.get(owner) ?? []), { ...rows[k], dual }]);
  }
  const family = ([owner, members]) => folded(
    pane, owner, `${members.length}, largest dual ${significant(Math.abs(members[0].dual))}`,
    () => table([["Inequality", "words"], "Dual"], members.map((row) => (
      { cells: [inequality(pane.trace, row.text), significant(row.dual)], pick: picking(pane, [row]) }
    ))),
    `family ${owner}`,
  );
  const remark = `${lp.tight.length} with a dual other than 0; the LP has ${lp.rows} separated cuts`;
  return folded(pane, "Tight rows by family", remark, () => [...families].sort((a, b) => b[1].length - a[1].length).map(family));
}

function roundsPart(pane, { rounds }) {
  const lines = rounds.map((round, k) => (
    { cells: [`${k + 1}${round.is_early ? ", during pricing" : ""}`, boundText(round.bound), counts(round.cuts)] }
  ));
  const remark = `${rounds.length}, with ${sum(rounds.flatMap((round) => Object.values(round.cuts)))} cuts`;
  const columns = [["Round", "name"], "Bound before", ["Cuts", "words"]];
  return rounds.length ? folded(pane, "Rounds of cuts", remark, () => table(columns, lines)) : null;
}

function routesPart(pane, { lp }) {
  if (!lp) return null;
  const all = lp.routes[pane.season];
  const inFocus = ([stops]) => !pane.focus.length || stops.some((stop) => pane.focus.includes(stop));
  const routes = all.filter(inFocus).sort((a, b) => isFractional(b[3]) - isFractional(a[3]) || a[0][0] - b[0][0] || b[3] - a[3]);
  const stop = (j, visits) => [place(pane.trace, j), visits ? ` [${visits}]` : ""];
  const lines = routes.map(([stops, visits, km, value]) => ({
    cells: [between(stops.map((j, k) => stop(j, visits[k])), () => " → "), fixed(km, 1), short(value)],
    pick: (isOn) => pane.pick(isOn ? stops : [], { route: isOn ? stops : null }),
  }));
  const others = pane.focus.length > 1 ? ` or ${pane.focus.length - 1} more nearby` : "";
  const remark = pane.focus.length
    ? [`${routes.length} of ${all.length} stop in `, place(pane.trace, pane.focus[0]), others]
    : `${all.length}, of which ${all.filter((route) => isFractional(route[3])).length} are fractional`;
  return folded(pane, "Routes", remark, () => table([["Stops [visits]", "words"], "km", "λ"], lines));
}

function ownPart(pane, { lp }) {
  const lines = Object.entries(lp?.own ?? {}).map(([name, value]) => ({ cells: [name, significant(value)] }));
  if (!lines.length) return null;
  return folded(pane, "Own variables", `${lines.length} are not 0`, () => table([["Name", "words"], "Value"], lines));
}

function nodeCard(pane, node, details) {
  const { lp, skipped, enumerated, mipWork } = details;
  const { best } = pane.tree;
  const figures = {
    Bound: boundText(node.bound),
    "To the best plan": best === null || node.bound === null ? "–" : fixed(Math.max(best - node.bound, 0)),
    ...(lp && { Workers: short(sum(Object.values(lp.workers))), Leaders: short(sum(Object.values(lp.leaders))) }),
    Work: short(node.work),
    Seconds: short(details.seconds, 2),
    "New columns": whole(details.columns),
  };
  const figure = ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  const parts = [branchingsPart, candidatesPart, tightPart, roundsPart, routesPart, ownPart];
  const button = (text, other) => element("button", { onclick: () => pane.choose(other.number) }, `${text} ${other.number}`);
  const parent = pane.treeView.nodes.get(node.parent);
  const remarks = [
    node.outcome === "branched" && !node.children.length && "Its children are not on this page.",
    lp && Math.abs(lp.value - node.bound) > 1e-3 && `The LP that is shown has the value ${fixed(lp.value)}.`,
    enumerated != null && `${whole(enumerated)} routes are enumerated.`,
    mipWork > 0 && `The enumerated MIP took ${short(mipWork)} of the work.`,
    Object.keys(skipped).length > 0 && `Skipped at caps: ${counts(skipped)}.`,
  ];
  return [
    element(
      "h2", {}, element("span", {}, `Node ${node.number}: ${node.outcome}, at depth ${node.depth}`),
      parent && button("Parent", parent), node.children.map((child) => button("Child", child)),
    ),
    element("dl", {}, Object.entries(figures).map(figure)),
    note(remarks.filter(Boolean).join(" ")),
    ...parts.map((part) => part(pane, details)).filter(Boolean),
  ];
}
