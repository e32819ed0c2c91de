// The maps for paper. They are plain SVG, since they must be there at once and scale with the page.

function svgElement(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

// A trace's text is markup for Plotly: escaped, or a bold number.
function plainText(markup) {
  return new DOMParser().parseFromString(markup, "text/html").body.textContent;
}

function svgLines(trace, points, width, height) {
  const apart = (a, b) => [0, 1].some((k) => Math.max(a[k], b[k]) < 0 || Math.min(a[k], b[k]) > [width, height][k]);
  const shows = (k) => points[k] && points[k - 1] && !apart(points[k], points[k - 1]);
  const d = points.map((p, k) => (shows(k) ? `${shows(k - 1) ? "" : `M${points[k - 1]}`}L${p}` : "")).join("");
  const { color, width: weight, dash } = trace.line;
  return svgElement("path", {
    d, fill: "none", stroke: color, "stroke-width": weight, opacity: trace.opacity ?? 1,
    "stroke-dasharray": dash ?? "none", "stroke-linejoin": "round", "stroke-linecap": trace.uid === "closed" ? "round" : "butt",
  });
}

function svgMarker({ size, color, opacity, symbol, line }, k, [x, y]) {
  const r = size[k] / 2;
  const paint = {
    transform: `rotate(${["diamond", "x"].includes(symbol[k]) ? 45 : 0} ${x} ${y})`,
    fill: color[k], stroke: line.color[k], "stroke-width": line.width[k], opacity: opacity[k],
  };
  if (["cross", "x"].includes(symbol[k])) {
    const a = 0.8 * r;
    const d = `M${x - 1.5 * a},${y - a / 2}h${a}v${-a}h${a}v${a}h${a}v${a}h${-a}v${a}h${-a}v${-a}h${-a}z`;
    return svgElement("path", { d, ...paint });
  }
  return svgElement("rect", { x: x - r, y: y - r, width: 2 * r, height: 2 * r, rx: symbol[k] === "circle" ? r : 0, ...paint });
}

function svgText(text, { color, size }, [x, y], kind) {
  return svgElement("text", { x, y, class: kind, fill: color, "font-size": size }, text);
}

// The whole plan, or one leader's week, as the screen's map would show it.
function paperMap(data, leader, width, height) {
  const view = { leader, day: null, found: null, roads: true, coverage: true, routes: true, names: true };
  const frame = frameOf(extentOf(data, view), width, height);
  const pixel = (km) => Math.round((10 * km) / frame.scale) / 10;
  const parts = mapTraces(data, view, frame).flatMap((trace) => {
    const points = trace.x.map((x, k) => (x === null ? null : [pixel(x - frame.x[0]), pixel(frame.y[1] - trace.y[k])]));
    if (trace.mode === "lines") return [svgLines(trace, points, width, height)];
    return points.flatMap(([x, y], k) => (x < 0 || x > width || y < 0 || y > height ? [] : [
      ...(trace.marker ? [svgMarker(trace.marker, k, [x, y])] : []),
      ...(trace.text?.[k] ? [svgText(plainText(trace.text[k]), trace.textfont, [x, y], trace.name)] : []),
    ]));
  });
  const km = roundLength(frame.x[1] - frame.x[0]);
  const bar = [
    svgElement("path", { d: `M8,${height - 8}h${pixel(km)}`, stroke: data.colours.muted, "stroke-width": 2 }),
    svgText(`${km} km`, { color: data.colours.ink, size: 11 }, [8 + pixel(km) / 2, height - 18], "names"),
  ];
  return svgElement("svg", { viewBox: `0 0 ${width} ${height}` }, svgElement("svg", { width, height }, ...parts, ...bar));
}

// Each place names its season, and its leader unless it is for the whole plan.
function drawForPaper(seasons) {
  for (const place of document.querySelectorAll(".paper-map")) {
    const { of, leader } = place.dataset;
    place.append(leader ? paperMap(seasons[of], Number(leader), 700, 380) : paperMap(seasons[of], null, 700, 760));
  }
  for (const sheet of document.querySelectorAll(".handout.whole")) {
    const key = document.querySelector(".key").cloneNode(true);
    key.querySelectorAll("[id]").forEach((entry) => entry.removeAttribute("id"));
    sheet.append(key);
  }
}
