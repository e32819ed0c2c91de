// The bound and the best plan over the work, of one trace or two.

const TRACE_COLOURS = ["#1f6fb5", "#e06c00"];
const AXES = { left: 58, right: 12, top: 8, bottom: 20 };

// Round values between two ends, a handful of them.
function ticksOf(low, high) {
  const step = roundLength(1.9 * (high - low));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => Number(((first + k) * step).toPrecision(12)));
}

const valueAt = (steps, work) => steps.findLast(([at]) => at <= work)?.[1];

// The values to show. Unless `all`, that leaves out the first tenth of the work, and plans far above the last.
function rangeOf(lines, all) {
  const since = ({ steps, end }) => (all ? 0 : Math.max(steps.findLastIndex(([at]) => at <= steps[0][0] + (end - steps[0][0]) / 10), 0));
  const values = lines.flatMap((line) => line.steps.slice(since(line)).map(([, value]) => value));
  const [low, last] = [Math.min(...values), Math.max(...lines.map(({ steps }) => steps.at(-1)[1]))];
  const high = Math.min(Math.max(...values), all ? Infinity : last + (last - low) / 2);
  const margin = (high - low) * 0.06 || 1;
  return [low - margin, high + margin];
}

// `searches` have a `name`, their `curves` and the work at their `end`; one may be missing.
function drawCurves(card, searches) {
  const lines = searches.flatMap((search, k) => [["bounds", "bound", null], ["plans", "best plan", "2,3"]].map(([kind, name, dash]) => (
    { steps: search.curves?.[kind] ?? [], end: search.end, name: searches.length > 1 ? `${search.name}: ${name}` : name, dash, k }
  ))).filter((line) => line.steps.length);
  const box = card.querySelector(".plot");
  if (!lines.length) return box.replaceChildren();
  const [low, high] = rangeOf(lines, card.querySelector("input").checked);
  const end = Math.max(...lines.map((line) => line.end), 1e-3);
  const [width, height] = [box.clientWidth - AXES.left - AXES.right, box.clientHeight - AXES.top - AXES.bottom];
  const at = (work, value) => [(width * work) / end, Math.min(Math.max((height * (high - value)) / (high - low), -9), height + 9)];
  const stairs = ({ steps, end: last, name, dash, k }) => ({
    name, mode: "lines", line: { color: TRACE_COLOURS[k], width: 2, dash },
    x: steps.flatMap(([work], s) => [work, steps[s + 1]?.[0] ?? last]), y: steps.flatMap(([, value]) => [value, value]),
  });
  const grid = [
    ...ticksOf(low, high).flatMap((value) => [
      shape("path", { d: `M0,${at(0, value)[1]}h${width}` }),
      shape("text", { x: -6, y: at(0, value)[1] + 4, "text-anchor": "end" }, String(value)),
    ]),
    ...ticksOf(0, end).flatMap((work) => [
      shape("path", { d: `M${at(work, low)[0]},0v${height}` }),
      shape("text", { x: at(work, low)[0], y: height + 15, "text-anchor": "middle" }, String(work)),
    ]),
  ];
  const inside = shape("svg", { width: Math.max(width, 0), height: Math.max(height, 0) }, traceShapes(lines.map(stairs), at));
  const chart = shape("g", { transform: `translate(${AXES.left},${AXES.top})` }, shape("g", { class: "grid" }, grid), inside);
  const svg = shape("svg", { role: "img" }, chart);
  const tip = element("p", { className: "tip", hidden: true });
  svg.addEventListener("pointerleave", (event) => showTip(tip, "", event));
  svg.addEventListener("pointermove", (event) => {
    const work = Math.min(Math.max((end * (event.clientX - svg.getBoundingClientRect().left - AXES.left)) / width, 0), end);
    const text = (line, value) => (value === undefined ? "–" : (line.dash ? fixed : boundText)(value));
    const readings = lines.map((line) => `${line.name} ${text(line, valueAt(line.steps, work))}`);
    showTip(tip, [`work ${short(work, 2)}`, ...readings].join("\n"), event);
  });
  const sample = (k) => Object.assign(element("i", { className: "route" }), { style: `background: ${TRACE_COLOURS[k]}` });
  const names = searches.length > 1 ? searches.map((search, k) => element("span", {}, sample(k), search.name)) : [];
  card.querySelector(".key").replaceChildren(...names, element("span", {}, "The best plan is dotted."));
  return box.replaceChildren(svg, tip);
}
