// The map's traces, for a `view`: the picked leader, day and community (each an index or null) and the layers shown.

const FADED = 0.18;

// The days that are picked out, or null when everything shows.
function pickedDays(data, view) {
  if (view.leader === null) return null;
  const days = data.leaders[view.leader].days;
  return view.day === null ? days : [days[view.day]];
}

// Each community with its leader, and whether it belongs to what is picked out.
function markersOf(data, view) {
  const days = pickedDays(data, view);
  const stops = days && new Set([data.leaders[view.leader].base, ...days.flatMap((day) => day.stops)]);
  const bases = new Map(data.leaders.map((leader, k) => [leader.base, k]));
  return data.communities.map((community, index) => {
    const base = bases.get(index) ?? null;
    const leader = base ?? (stops?.has(index) ? view.leader : community.leaders[0]) ?? null;
    const lit = !stops || stops.has(index) || stops.has(community.host);
    return { ...community, index, base, leader, lit };
  });
}

// The markers as this zoom shows them: finer in a crowd, and a base's number only where it has room.
function fitted(data, view, frame) {
  const rank = (m) => (m.index === view.found ? 3 : m.base !== null ? 2 : Math.min(m.workers, 1));
  const markers = markersOf(data, view).sort((a, b) => b.lit - a.lit || rank(b) - rank(a) || b.size - a.size);
  const inView = markers.filter((m) => m.x >= frame.x[0] && m.x <= frame.x[1] && m.y >= frame.y[0] && m.y <= frame.y[1]);
  const crowd = view.leader === null ? inView.length : inView.filter((m) => m.lit).length;
  const roomy = Math.min(Math.max(Math.sqrt(120 / (crowd || 1)), 0.55), 1);
  const badges = [];
  for (const m of markers) {
    m.size = Math.max(m.size * (0.4 + 0.8 * roomy), (m.workers ? 9 : 6) * roomy);
    if (m.cover === "uncovered") m.size = Math.max(m.size, 11 * roomy);
    if (m.base === null) continue;
    m.numbered = badges.every((b) => Math.max(Math.abs(b.x - m.x), Math.abs(b.y - m.y)) > 15 * frame.scale);
    m.badge = m.numbered ? 14 + 4 * roomy : 9;
    if (m.numbered) badges.push(m);
    if (m.existing) m.size = Math.max(m.size, 1.4 * m.badge + 4); // Its outline must show round the badge.
  }
  return { markers, roomy };
}

function nameTrace(markers, frame, most, colour) {
  const { x: [left, right], y: [bottom, top], scale } = frame;
  const inPixels = markers.map((m) => ({
    ...m, x: (m.x - left) / scale, y: (top - m.y) / scale, size: Math.max(m.size, m.badge ?? 0) + (m.clinic ? 10 : 0),
  }));
  const labels = placeLabels(inPixels, (right - left) / scale, (top - bottom) / scale, most);
  return {
    name: "names", mode: "text", hoverinfo: "skip", textfont: { color: colour, size: 11 },
    x: labels.map((l) => left + l.x * scale), y: labels.map((l) => top - l.y * scale), text: labels.map((l) => l.label),
  };
}

// A cross for a clinic, and a slanted one for the uncovered. It moves to the shoulder of a marker that it would hide.
function signsOf(markers, roomy, scale) {
  return markers.filter((m) => m.clinic || m.cover === "uncovered").map((m) => {
    const aside = m.workers || m.badge ? (Math.max(0.36 * m.size, (m.badge ?? 0) / 2) + 3) * scale : 0;
    const size = (m.clinic ? 12 : 8) * (0.3 + 0.7 * roomy);
    return { ...m, x: m.x + aside, y: m.y + aside, size, guessed: false, existing: false };
  });
}

function lineTrace(name, lines, line, more) {
  const [x, y] = ["x", "y"].map((axis) => lines.flatMap((part) => part[axis]));
  return { name, x, y, line, mode: "lines", hoverinfo: "skip", ...more };
}

// What has existing staff gets a heavy outline.
function markerTrace(name, markers, colour, outline, shape, more) {
  const each = (get) => markers.map(get);
  return {
    name, mode: "markers", x: each((m) => m.x), y: each((m) => m.y), customdata: each((m) => m.index),
    hovertext: each((m) => m.hover), hoverinfo: "text",
    marker: {
      size: each((m) => m.size), color: each(colour), opacity: each((m) => (m.lit ? 1 : FADED)),
      symbol: each((m) => (m.guessed ? "diamond" : shape)),
      line: { color: each(outline), width: each((m) => (m.existing ? 2 : 1)) },
    },
    ...more,
  };
}

// `frame` holds the ranges x and y, and the scale in km a pixel.
function mapTraces(data, view, frame) {
  const { ink, muted, road, footpath, near, alert, wash } = data.colours;
  const { markers: ranked, roomy } = fitted(data, view, frame);
  const markers = [...ranked].sort((a, b) => a.lit - b.lit || b.size - a.size);
  const days = pickedDays(data, view);
  const colour = (m) => (m.leader === null ? muted : data.leaders[m.leader].colour);
  const fill = (m) => (m.workers ? colour(m) : { near_clinic: near, uncovered: wash }[m.cover] ?? "white");
  const outline = (m) => (m.existing ? ink : m.workers ? "white" : m.cover === "uncovered" ? alert : muted);
  const signs = signsOf(markers, roomy, frame.scale);
  const covers = (lit) => markers
    .filter((m) => m.host !== null && m.host !== m.index && m.lit === lit)
    .map((m) => ({ x: [m.x, data.communities[m.host].x, null], y: [m.y, data.communities[m.host].y, null] }));
  const dotted = { color: muted, width: 1.4 * roomy, dash: "2px,2px" };
  const bases = markers
    .filter((m) => m.badge)
    .map((m) => ({ ...m, size: m.badge, existing: data.leaders[m.base].existing }))
    .sort((a, b) => a.size - b.size);
  const found = markers.filter((m) => m.index === view.found);
  return [
    lineTrace("roads", [data.roads], { color: road, width: 2 }, { visible: view.roads }),
    lineTrace("closed", [data.closed], { color: wash, width: 8 * roomy }, { visible: view.roads, uid: "closed" }),
    lineTrace("closed dashes", [data.closed], { color: alert, width: 2 * roomy, dash: "4px,4px" }, { visible: view.roads }),
    lineTrace("other coverage", covers(false), dotted, { visible: view.coverage, opacity: FADED }),
    lineTrace("coverage", covers(true), dotted, { visible: view.coverage }),
    ...data.leaders.map((leader, k) => lineTrace(
      `leader ${k + 1}`, leader.days, { color: leader.colour, width: 3.4 * roomy - 0.7 },
      { visible: view.routes, opacity: days ? FADED : 0.9 },
    )),
    lineTrace("picked", days ?? [], { color: data.leaders[view.leader]?.colour, width: 4 }, { visible: view.routes }),
    lineTrace("footpaths", [data.footpaths], { color: footpath, width: 1.4 * roomy, dash: "5px,2px" }, {
      visible: view.roads, opacity: days ? 0.6 : 0.85,
    }),
    markerTrace("communities", markers, fill, outline, "circle"),
    markerTrace("bases", bases, colour, (m) => (m.existing ? ink : "white"), "square", {
      mode: "markers+text", textfont: { color: "white", size: 8 + 3 * roomy },
      text: bases.map((m) => (m.numbered ? `<b>${m.base + 1}</b>` : "")),
    }),
    markerTrace("clinics", signs.filter((m) => m.clinic), () => ink, () => "white", "cross"),
    markerTrace("uncovered", signs.filter((m) => !m.clinic), () => alert, () => wash, "x"),
    {
      name: "found", mode: "markers", x: found.map((m) => m.x), y: found.map((m) => m.y), hoverinfo: "skip",
      marker: { symbol: "circle-open", size: found.map((m) => m.size + 22), color: ink, opacity: 1, line: { width: 2 } },
    },
    nameTrace(ranked.filter((m) => m.lit), frame, view.names ? Math.round(70 * roomy ** 2) : 0, ink),
  ];
}

// The centre and the least spans that hold what is picked out.
function extentOf(data, view) {
  const days = pickedDays(data, view);
  const near = view.found !== null && !days ? [data.communities[view.found]] : null;
  const points = near ?? markersOf(data, view).filter((m) => m.lit);
  const lines = near ? [] : days ?? data.leaders.flatMap((leader) => leader.days);
  return ["x", "y"].map((axis) => {
    const values = [...points, ...lines].flatMap((part) => part[axis]).filter((value) => value !== null);
    const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    return { middle: (low + high) / 2, span: Math.max(high - low, days || near ? 5 : 0.5) * (days ? 1.3 : 1.12) };
  });
}

// The frame that shows an extent at one scale on both axes.
function frameOf([x, y], width, height) {
  const scale = Math.max(x.span / width, y.span / height);
  const range = (axis, pixels) => [axis.middle - (scale * pixels) / 2, axis.middle + (scale * pixels) / 2];
  return { x: range(x, width), y: range(y, height), scale };
}

// The km of a scale bar: a round length, about a sixth of the map's width.
function roundLength(span) {
  const power = 10 ** Math.floor(Math.log10(span / 6));
  return Number((power * [5, 2, 1].find((step) => step * power <= span / 5.99)).toPrecision(1));
}

function scaleBar(span, colour) {
  const km = roundLength(span);
  const paper = { xref: "paper", yref: "paper" };
  const [left, right] = [0.01, 0.01 + km / span];
  return {
    shapes: [{ ...paper, type: "line", x0: left, x1: right, y0: 0.02, y1: 0.02, line: { color: colour, width: 2 } }],
    annotations: [{
      ...paper, x: (left + right) / 2, y: 0.02, xanchor: "center", yanchor: "bottom", showarrow: false,
      text: `${km} km`,
    }],
  };
}
