// Draws the report's traces as SVG. Plotly, which draws them there, would take longer to load than all the rest.

const SYMBOLS = {
  square: "M-1,-1H1V1H-1Z",
  diamond: "M0,-1.3L1.3,0L0,1.3L-1.3,0Z",
  cross: "M-.4,-1.2H.4V-.4H1.2V.4H.4V1.2H-.4V.4H-1.2V-.4H-.4Z",
  x: "M0,-.55L.55,-1.1L1.1,-.55L.55,0L1.1,.55L.55,1.1L0,.55L-.55,1.1L-1.1,.55L-.55,0L-1.1,-.55L-.55,-1.1Z",
  circle: "M1,0A1,1 0 1 1 -1,0A1,1 0 1 1 1,0Z",
};

function shape(name, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) if (value != null) made.setAttribute(key, value);
  made.append(...children.flat());
  return made;
}

// `at` gives the pixels of a point. A null ends one stretch of the line.
function lineShape({ x, y, line }, at) {
  const steps = x.map((across, k) => (across === null ? "" : `${x[k - 1] == null ? "M" : "L"}${at(across, y[k])}`));
  return shape("path", {
    d: steps.join(""), fill: "none", stroke: line.color, "stroke-width": line.width, "stroke-dasharray": line.dash,
  });
}

function markerShapes({ x, y, marker, customdata, hovertext }, at) {
  return x.map((across, k) => {
    const own = (value) => (Array.isArray(value) ? value[k] : value);
    const isOpen = own(marker.symbol) === "circle-open";
    return shape("path", {
      d: SYMBOLS[own(marker.symbol)] ?? SYMBOLS.circle, transform: `translate(${at(across, y[k])}) scale(${own(marker.size) / 2})`,
      fill: isOpen ? "none" : own(marker.color), opacity: own(marker.opacity), "vector-effect": "non-scaling-stroke",
      stroke: own(isOpen ? marker.color : marker.line?.color), "stroke-width": own(marker.line?.width),
      "data-community": customdata?.[k], "data-tip": hovertext?.[k],
    });
  });
}

function textShapes({ x, y, text }, at) {
  return x.map((across, k) => shape("text", { transform: `translate(${at(across, y[k])})`, class: "label" }, text[k]));
}

function traceShapes(traces, at) {
  const draw = { lines: lineShape, text: textShapes };
  return traces.filter((trace) => trace.visible !== false && trace.x.length).map((trace) => (
    shape("g", { "data-name": trace.name, opacity: trace.opacity }, (draw[trace.mode] ?? markerShapes)(trace, at))
  ));
}

// Show a text beside the pointer, within the tip's parent; without a text, hide the tip.
function showTip(tip, text, { clientX, clientY }) {
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const { left, top, width } = tip.parentElement.getBoundingClientRect();
  const above = clientY - top - tip.offsetHeight - 10;
  tip.style.left = `${Math.max(Math.min(clientX - left + 12, width - tip.offsetWidth), 0)}px`;
  tip.style.top = `${above < 0 ? clientY - top + 18 : above}px`;
}

// A map that can be dragged and zoomed. It asks its owner to `move` it to an extent, and tells it what is clicked.
class MapView {
  constructor(box, { move, click }) {
    this.svg = shape("svg", { role: "img" });
    this.tip = element("p", { className: "tip", hidden: true });
    const zoomButton = (text, title, factor) => element("button", { title, onclick: () => move(this.zoomed(factor)) }, text);
    box.append(this.svg, this.tip, element("div", { className: "zoom" }, zoomButton("+", "Zoom in", 0.5), zoomButton("−", "Zoom out", 2)));
    this.box = box;
    this.listen(move, click);
  }

  // `tracesIn` gives the traces for a frame.
  draw(extent, tracesIn) {
    const [width, height] = [this.box.clientWidth || 600, this.box.clientHeight || 400];
    const frame = frameOf(extent, width, height);
    const at = (x, y) => [(x - frame.x[0]) / frame.scale, (frame.y[1] - y) / frame.scale].map((pixels) => pixels.toFixed(1));
    const km = roundLength(width * frame.scale);
    const bar = shape("path", { d: `M6,${height - 6}h${km / frame.scale}`, class: "scale-bar" });
    const length = shape("text", { x: 6 + km / frame.scale / 2, y: height - 15, class: "label" }, `${km} km`);
    Object.assign(this, { extent, frame });
    this.svg.replaceChildren(...traceShapes(tracesIn(frame), at), bar, length);
  }

  // The extent at another scale, in which the point `fixed` stays where it is.
  zoomed(factor, fixed = this.extent.map((axis) => axis.middle)) {
    return this.extent.map(({ middle, span }, k) => ({ middle: fixed[k] + (middle - fixed[k]) * factor, span: span * factor }));
  }

  listen(move, click) {
    const { svg } = this;
    let [dragged, pressed] = [0, undefined];
    svg.addEventListener("pointerdown", ({ target }) => { [dragged, pressed] = [0, target.dataset.community]; });
    svg.addEventListener("pointerup", () => dragged < 4 && pressed !== undefined && click(Number(pressed)));
    svg.addEventListener("pointerleave", (event) => showTip(this.tip, "", event));
    svg.addEventListener("pointermove", (event) => {
      showTip(this.tip, event.buttons ? "" : event.target.dataset.tip, event);
      if (!event.buttons) return;
      const moved = [-event.movementX, event.movementY];
      dragged += Math.hypot(...moved);
      move(this.extent.map(({ middle, span }, k) => ({ middle: middle + moved[k] * this.frame.scale, span })));
    });
    svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top } = svg.getBoundingClientRect();
      const { x, y, scale } = this.frame;
      move(this.zoomed(2 ** (event.deltaY / 400), [x[0] + (event.clientX - left) * scale, y[1] - (event.clientY - top) * scale]));
    }, { passive: false });
  }
}
