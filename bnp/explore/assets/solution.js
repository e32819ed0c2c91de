// A node's LP solution on the report's map. What is fractional is orange, and what is integer blue.

const [INTEGER_COLOUR, FRACTIONAL_COLOUR, GAP_COLOUR] = ["#1f6fb5", "#e06c00", "#c9283e"];
const colourOf = (value) => (isFractional(value) ? FRACTIONAL_COLOUR : INTEGER_COLOUR);
const through = (points) => ({ x: [...points.map((p) => p.x), null], y: [...points.map((p) => p.y), null] });

// For each pair of stops, how often the routes ride between them.
function ridesOf(routes) {
  const rides = new Map();
  for (const [stops, , , value] of routes.filter(([stops]) => stops.length > 1)) {
    stops.forEach((stop, k) => {
      const ends = [stop, stops[(k + 1) % stops.length]].sort((a, b) => a - b);
      const ride = rides.get(String(ends)) ?? { ends, value: 0 };
      rides.set(String(ends), { ends, value: ride.value + value });
    });
  }
  return [...rides.values()];
}

// A trace has one width, so the rides come in a few.
function rideTraces(routes, places) {
  const groups = new Map();
  for (const { ends, value } of ridesOf(routes)) {
    const line = { color: colourOf(value), width: 0.8 + Math.min(Math.round(2 * value), 8) / 2.5 };
    const key = JSON.stringify(line);
    groups.set(key, { line, lines: [...(groups.get(key)?.lines ?? []), through(ends.map((j) => places[j]))] });
  }
  return [...groups.values()].map(({ line, lines }) => lineTrace("rides", lines, line, { opacity: 0.75 }));
}

function solutionMarkers(map, lp, season, view, frame) {
  const inView = map.communities.filter((c) => c.x >= frame.x[0] && c.x <= frame.x[1] && c.y >= frame.y[0] && c.y <= frame.y[1]);
  const roomy = Math.min(Math.max(Math.sqrt(120 / (inView.length || 1)), 0.55), 1);
  return map.communities.map((community, index) => {
    const [workers, leaders] = [lp.workers[index] ?? 0, lp.leaders[index] ?? 0];
    const values = [["y", workers], ["w", leaders]].filter(([, value]) => isFractional(value));
    const fractions = values.map(([name, value]) => ` ${name}=${fixed(value, 2)}`).join("");
    const facts = [
      community.title, `In the LP: ${short(workers)} workers, ${short(leaders)} leaders`,
      `Dual of a visit: ${significant(lp.visitDuals[season][index] ?? 0)}`,
    ];
    return {
      ...community, index, workers, leaders, hover: facts.join("\n"), existing: false, lit: view.members.has(index),
      size: Math.max(community.size * (0.4 + 0.8 * roomy), (workers ? 9 : 6) * roomy),
      label: community.label + fractions, letters: community.letters + fractions.length, isFractional: values.length > 0,
    };
  });
}

// `view` has the tree's `members`, the `named` communities and the `route` that are picked, and the `gaps` of the areas.
function solutionTraces(map, lp, season, view, frame) {
  const { ink, muted, road } = map.colours;
  const markers = solutionMarkers(map, lp, season, view, frame);
  const covers = (fractional) => lp.covers
    .filter(([host, j, share]) => host !== j && isFractional(share) === fractional)
    .map(([host, j]) => through([markers[host], markers[j]]));
  const dotted = (color) => ({ color, width: 1.4, dash: "2px,2px" });
  const bases = markers.filter((m) => m.leaders > FRACTIONAL).map((m) => ({ ...m, size: 6 + 7 * m.leaders }));
  const named = markers.filter((m) => view.named.includes(m.index));
  const widest = Math.max(...view.gaps.map((area) => area.gap), 1e-6);
  const dear = view.gaps.filter((area) => area.gap > 0.05 * widest);
  const rings = (name, points, marker) => (
    { name, mode: "markers", x: points.map((p) => p.x), y: points.map((p) => p.y), hoverinfo: "skip", marker }
  );
  const importance = (m) => 4 * view.named.includes(m.index) + 2 * m.isFractional + (m.workers > 0) + m.size / 12;
  return [
    lineTrace("roads", [map.roads], { color: road, width: 1.5 }),
    rings("gaps", dear.map((area) => markers[area.town]), {
      size: dear.map((area) => markers[area.town].size + 46 * Math.sqrt(area.gap / widest)), color: GAP_COLOUR, opacity: 0.2,
    }),
    lineTrace("coverage", covers(false), dotted(muted)),
    lineTrace("fractional coverage", covers(true), dotted(FRACTIONAL_COLOUR)),
    ...rideTraces(lp.routes[season], markers),
    lineTrace("picked", view.route ? [through([...view.route, view.route[0]].map((j) => markers[j]))] : [], { color: ink, width: 4 }),
    markerTrace(
      "communities", [...markers].sort((a, b) => b.size - a.size),
      (m) => (m.workers > FRACTIONAL ? colourOf(m.workers) : "white"), (m) => (m.workers > FRACTIONAL ? "white" : muted), "circle",
    ),
    markerTrace("bases", bases, (m) => colourOf(m.leaders), () => ink, "square"),
    rings("named", named, { symbol: "circle-open", size: named.map((m) => m.size + 12), color: ink, line: { width: 2 } }),
    nameTrace(markers.filter((m) => m.lit).sort((a, b) => importance(b) - importance(a)), frame, 70, ink),
  ];
}

// The report's traces of the plan. A leader's number could pass for a community's, so it is left out.
function planTraces(map, frame) {
  const view = { leader: null, day: null, found: null, roads: true, coverage: true, routes: true, names: true };
  const thinner = (trace) => (trace.name.startsWith("leader") ? { ...trace, line: { ...trace.line, width: 1.5 } } : trace);
  const plain = (trace) => (trace.name === "bases" ? { ...trace, mode: "markers", marker: { ...trace.marker, size: 9 } } : trace);
  return mapTraces(map, view, frame).map(thinner).map(plain);
}

// The centre and the spans that hold some communities.
function extentAround(map, members, least) {
  return ["x", "y"].map((axis) => {
    const values = members.map((j) => map.communities[j][axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, span: Math.max(high - low, least) * 1.2 };
  });
}
