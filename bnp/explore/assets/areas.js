// Where the gap lies, area by area; and the branchings that recur.

// What a solution has in each area. A route's km are shared among the areas by its visits.
function byArea(trace, tree, solution) {
  const areas = Object.entries(tree.areas).map(([area, members]) => (
    { area, members, workers: 0, leaders: 0, km: 0, covered: 0, fractions: 0 }
  ));
  const areaOf = new Map(areas.flatMap((area) => area.members.map((j) => [j, area])));
  const add = (j, field, amount, value, share = 1) => {
    const area = areaOf.get(Number(j));
    if (!area) return;
    area[field] += amount;
    area.fractions += share * Math.abs(value - Math.round(value));
  };
  for (const field of ["workers", "leaders"]) {
    for (const [j, value] of Object.entries(solution[field])) add(j, field, value, value);
  }
  for (const [, j, value] of solution.covers) add(j, "covered", value * trace.communities[j].people, value);
  solution.routes.forEach((week, season) => {
    for (const [stops, visits, km, value] of week) {
      stops.forEach((stop, k) => {
        const share = (trace.seasons[season].share * (visits[k] ?? 0)) / (sum(visits) || 1);
        add(stop, "km", share * value * km, value, share);
      });
    }
  });
  return areas;
}

// Each area with what the plan's objective has there above the LP's. Leaders serve many areas, so they count apart.
function gapsOf(trace, tree, lp) {
  const planned = trace.plan && byArea(trace, tree, trace.plan);
  const { worker, km } = trace.prices;
  const objective = (area) => (tree.objectiveName === "uncovered" ? -area.covered : worker * area.workers + km * area.km);
  return byArea(trace, tree, lp).map((area, k) => ({
    ...area,
    plan: planned?.[k],
    gap: planned ? objective(planned[k]) - objective(area) : 0,
    town: area.members.reduce((a, b) => (trace.communities[b].people > trace.communities[a].people ? b : a)),
    branchings: tree.branchings.byArea[area.area] ?? 0,
  }));
}

// The rest of the gap, which belongs to no area.
function otherGaps(trace, tree, lp, gaps) {
  const lines = [];
  if (tree.objectiveName !== "uncovered") {
    lines.push(["Leaders' salaries", trace.prices.leader * sum(gaps.map((area) => area.plan.leaders - area.leaders))]);
  }
  const total = sum([...gaps.map((area) => area.gap), ...lines.map(([, gap]) => gap)]);
  if (!["cost", "uncovered"].includes(tree.objectiveName)) return [...lines, ["Salaries and km in all", total]];
  const rest = tree.best - lp.value - total;
  return [...lines, ...(Math.abs(rest) > 2e-3 ? [["Costs of plug-ins", rest]] : []), ["Best plan less LP", tree.best - lp.value]];
}

function areaCard(pane, lp, gaps) {
  const { trace, tree } = pane;
  const title = element("h2", {}, "Where the gap lies");
  if (!lp) return [title, note("This node has no LP solution.")];
  const hasPlan = trace.plan !== null && tree.best !== null;
  const widest = Math.max(...gaps.map((area) => Math.abs(area.gap)), 1e-6);
  const bar = (gap) => {
    const made = element("i", { className: gap < 0 ? "bar below" : "bar" });
    made.style.width = `${(40 * Math.abs(gap)) / widest}px`;
    return made;
  };
  const both = (area, field, digits) => `${short(area[field], digits)} / ${short(area.plan?.[field], digits)}`;
  const third = tree.objectiveName === "uncovered" ? ["covered", "Covered", 0] : ["km", "km", 1];
  const rows = [...gaps].sort((a, b) => b.gap - a.gap || b.fractions - a.fractions).map((area) => ({
    cells: [
      [place(trace, area.town), area.members.length > 1 ? ` and ${area.members.length - 1} more` : ""],
      both(area, "workers", 2), both(area, "leaders", 2), both(area, third[0], third[2]),
      hasPlan ? [bar(area.gap), fixed(area.gap)] : "–", fixed(area.fractions, 2), short(area.branchings, 1),
    ],
    pick: (isOn) => pane.pick(isOn ? [...new Set([area.town, ...area.members])] : [], { zoom: true }),
  }));
  const totals = (hasPlan ? otherGaps(trace, tree, lp, gaps) : []).map(([name, gap]) => (
    { cells: [name, "", "", "", fixed(gap), "", ""], className: "total" }
  ));
  const columns = [["Area", "name"], "Workers", "Leaders", third[1], "Plan − LP", "Fractional", "Branchings"];
  return [
    title,
    note(
      "Each pair is LP / best plan. A route's km are shared among the areas by its visits. “Fractional” adds up the ",
      "distances to an integer, and “Branchings” counts those of the whole tree that name the area. Click to zoom in.",
    ),
    table(columns, [...totals.reverse(), ...rows]),
  ];
}

function recurringCard(pane) {
  const { count, distinct, rules, recurring } = pane.tree.branchings;
  const title = element("h2", {}, "Branchings that recur");
  if (!count) return [title, note("This tree has no branching.")];
  const rows = recurring.map((each) => ({
    cells: [inequality(pane.trace, each.text), each.rule, whole(each.nodes.length), fixed(each.depth, 1), fixed(each.gain)],
    pick: (isOn) => pane.pick(isOn ? namedIn(each.text) : [], { nodes: isOn ? each.nodes : [] }),
  }));
  const listed = recurring.length < distinct ? ` The ${recurring.length} most frequent are listed.` : "";
  return [
    title,
    note(
      `${whole(count)} branchings on ${whole(distinct)} different left sides: ${counts(Object.fromEntries(rules))}.`,
      `${listed} The gain is that of the weakest child, after its cuts. Click to mark the nodes in the tree.`,
    ),
    table([["Left side", "words"], ["Rule", "name"], "Times", "Mean depth", "Mean gain"], rows),
  ];
}
