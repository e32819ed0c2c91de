// The map's traces, for a `view`: the picked leader, day and community (each an index or null) and the layers shown.

const FADED = 0.18;

// The days that are picked out, or null when everything shows.
function pickedDays(data, view) {
  if (view.leader === null) return null;
  const days = data.leaders[view.leader].days;
  return view.day === null ? days : [days[view.day]];
}

// Each community with its look in this view.
function markersOf(data, view) {
  const days = pickedDays(data, view);
  const stops = days && new Set([data.leaders[view.leader].base, ...days.flatMap((day) => day.stops)]);
  const bases = new Map(data.leaders.map((leader, k) => [leader.base, k]));
  return data.communities.map((community, index) => {
    const base = bases.get(index) ?? null;
    const leader = base ?? (stops?.has(index) ? view.leader : community.leaders[0]) ?? null;
    const lit = !stops || stops.has(index) || stops.has(community.host);
    const size = base === null ? Math.max(community.size, community.workers ? 7 : 0) : Math.max(community.size, 17);
    return { ...community, index, base, leader, lit, size };
  });
}

function lineTrace(name, lines, line, more) {
  const [x, y] = ["x", "y"].map((axis) => lines.flatMap((part) => part[axis]));
  return { name, x, y, line, mode: "lines", hoverinfo: "skip", ...more };
}

function markerTrace(name, markers, colour, outline, shape, more) {
  const each = (get) => markers.map(get);
  return {
    name, mode: "markers", x: each((m) => m.x), y: each((m) => m.y), customdata: each((m) => m.index),
    hovertext: each((m) => m.hover), hoverinfo: "text",
    marker: {
      size: each((m) => m.size), color: each(colour), opacity: each((m) => (m.lit ? 1 : FADED)),
      symbol: each((m) => (m.guessed ? "diamond" : shape)), line: { color: outline, width: 1 },
    },
    ...more,
  };
}

function mapTraces(data, view) {
  const { ink, muted, road } = data.colours;
  const markers = markersOf(data, view).sort((a, b) => b.size - a.size);
  const days = pickedDays(data, view);
  const colour = (m) => (m.leader === null ? muted : data.leaders[m.leader].colour);
  const covers = (lit) => markers
    .filter((m) => m.host !== null && m.host !== m.index && m.lit === lit)
    .map((m) => ({ x: [m.x, data.communities[m.host].x, null], y: [m.y, data.communities[m.host].y, null] }));
  const dotted = { color: muted, width: 1.2, dash: "2px,2px" };
  const bases = markers.filter((m) => m.base !== null);
  const others = markers.filter((m) => m.base === null);
  const found = markers.filter((m) => m.index === view.found);
  return [
    lineTrace("roads", [data.roads], { color: road, width: 2 }, { visible: view.roads }),
    lineTrace("other coverage", covers(false), dotted, { visible: view.coverage, opacity: FADED }),
    lineTrace("coverage", covers(true), dotted, { visible: view.coverage }),
    ...data.leaders.map((leader, k) => lineTrace(
      `leader ${k + 1}`, leader.days, { color: leader.colour, width: 2.4 },
      { visible: view.routes, opacity: days ? FADED : 0.9 },
    )),
    lineTrace("picked", days ?? [], { color: data.leaders[view.leader]?.colour, width: 4 }, { visible: view.routes }),
    markerTrace("communities", others.filter((m) => !m.workers), () => "white", muted, "circle"),
    markerTrace("hosts", others.filter((m) => m.workers), colour, "white", "circle"),
    markerTrace("bases", bases, colour, "white", "square", {
      mode: "markers+text", text: bases.map((m) => `<b>${m.base + 1}</b>`), textfont: { color: "white", size: 11 },
    }),
    {
      name: "found", mode: "markers", x: found.map((m) => m.x), y: found.map((m) => m.y), hoverinfo: "skip",
      marker: { symbol: "circle-open", size: found.map((m) => m.size + 16), color: ink, opacity: 1, line: { width: 2 } },
    },
    { name: "names", mode: "text", x: [], y: [], text: [], hoverinfo: "skip", textfont: { color: ink, size: 11 } },
  ];
}

// The ranges that hold what is picked out, at one scale on both axes.
function mapRanges(data, view, width, height) {
  const days = pickedDays(data, view);
  const near = view.found !== null && !days ? [data.communities[view.found]] : null;
  const points = near ?? markersOf(data, view).filter((m) => m.lit);
  const lines = near ? [] : days ?? data.leaders.flatMap((leader) => leader.days);
  const [x, y] = ["x", "y"].map((axis) => {
    const values = [...points, ...lines].flatMap((part) => part[axis]).filter((value) => value !== null);
    const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    return { middle: (low + high) / 2, span: Math.max(high - low, days || near ? 5 : 0.5) };
  });
  const scale = Math.max(x.span / width, y.span / height) * (days ? 1.3 : 1.1);
  const range = (axis, pixels) => [axis.middle - (scale * pixels) / 2, axis.middle + (scale * pixels) / 2];
  return [range(x, width), range(y, height)];
}

// A bar of a round length, about a sixth of the map's width.
function scaleBar(span, colour) {
  const power = 10 ** Math.floor(Math.log10(span / 6));
  const km = power * [5, 2, 1].find((step) => step * power <= span / 5.99);
  const paper = { xref: "paper", yref: "paper" };
  const [left, right] = [0.01, 0.01 + km / span];
  return {
    shapes: [{ ...paper, type: "line", x0: left, x1: right, y0: 0.02, y1: 0.02, line: { color: colour, width: 2 } }],
    annotations: [{
      ...paper, x: (left + right) / 2, y: 0.02, xanchor: "center", yanchor: "bottom", showarrow: false,
      text: `${Number(km.toPrecision(1))} km`,
    }],
  };
}
