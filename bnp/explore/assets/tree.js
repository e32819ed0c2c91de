// The tree on a canvas: a node's shape tells its outcome, and the colour of a branched or open one its bound.

const SCALE = ["#30123b", "#3e5fc4", "#1aa3a3", "#7bc043", "#f0c808"];
const SHAPES = { branched: "disc", open: "ring", pruned: "square", infeasible: "cross", plan: "triangle", finished: "diamond" };
const MARGIN = { left: 26, right: 10, top: 10, bottom: 10 };

function scaleColour(share) {
  const at = share * (SCALE.length - 1);
  const k = Math.min(Math.floor(at), SCALE.length - 2);
  const channel = (colour, c) => parseInt(colour.slice(1 + 2 * c, 3 + 2 * c), 16);
  return `rgb(${[0, 1, 2].map((c) => Math.round(channel(SCALE[k], c) * (k + 1 - at) + channel(SCALE[k + 1], c) * (at - k)))})`;
}

function drawShape(context, shape, x, y, r, colour) {
  const corners = {
    square: [[-0.7, -0.7], [0.7, -0.7], [0.7, 0.7], [-0.7, 0.7]],
    diamond: [[0, -1.2], [1, 0], [0, 1.2], [-1, 0]],
    triangle: [[0, -1.5], [1.4, 1], [-1.4, 1]],
    cross: [[-0.8, -0.8], [0.8, 0.8], [0, 0], [0.8, -0.8], [-0.8, 0.8]],
  }[shape];
  context.beginPath();
  if (corners) corners.forEach(([dx, dy]) => context.lineTo(x + dx * r, y + dy * r));
  else context.arc(x, y, r, 0, 2 * Math.PI);
  context.fillStyle = context.strokeStyle = colour;
  context.lineWidth = Math.max(r / 3, 1);
  if (shape === "ring" || shape === "cross") context.stroke();
  else context.fill();
}

// The nodes of a tree as objects, by their numbers. Bounds are coloured by their rank, as a few lie far below the rest.
function nodesOf(tree, colours) {
  const nodes = new Map(tree.nodes.map(([number, parent, depth, column, bound, outcome, rule, work], index) => (
    [number, { number, parent, depth, column, bound, outcome, rule, work, index, children: [] }]
  )));
  for (const node of nodes.values()) {
    nodes.get(node.parent)?.children.push(node);
    node.colour = colours[node.outcome] ?? colours.failed;
  }
  const ranked = [...nodes.values()].filter((n) => n.outcome === "branched" || n.outcome === "open");
  ranked.sort((a, b) => a.bound - b.bound).forEach((node, k) => {
    node.colour = k && node.bound === ranked[k - 1].bound ? ranked[k - 1].colour : scaleColour(k / (ranked.length - 1 || 1));
  });
  return { nodes, ranked };
}

class TreeView {
  constructor(card, choose) {
    this.canvas = card.querySelector("canvas");
    this.tip = card.querySelector(".tip");
    this.key = card.querySelector(".tree-key");
    this.choose = choose;
    this.listen();
    new ResizeObserver(() => this.nodes && this.draw()).observe(this.canvas);
  }

  show(tree, colours) {
    const { nodes, ranked } = nodesOf(tree, colours);
    const most = (field) => [...nodes.values()].reduce((high, node) => Math.max(high, node[field]), 0);
    Object.assign(this, { nodes, chosen: null, marked: new Set(), width: most("column") + 1, depth: most("depth") });
    this.range = [-0.5, this.width - 0.5];
    this.showKey(ranked, colours);
  }

  showKey(ranked, colours) {
    const outcomes = {};
    for (const { outcome } of this.nodes.values()) outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    const entries = Object.entries(outcomes).map(([outcome, count]) => {
      const sample = element("canvas", { width: 28, height: 28 });
      const colour = ["branched", "open"].includes(outcome) ? SCALE[1] : colours[outcome] ?? colours.failed;
      drawShape(sample.getContext("2d"), SHAPES[outcome] ?? "cross", 14, 14, 8, colour);
      return element("span", {}, sample, `${outcome} ${whole(count)}`);
    });
    if (ranked.length) {
      const scale = element("i", { className: "scale" });
      scale.style.background = `linear-gradient(90deg, ${SCALE})`;
      const [low, middle, high] = [0, ranked.length >> 1, ranked.length - 1].map((k) => boundText(ranked[k].bound));
      entries.push(element("span", {}, `bound ${low}`, scale, `${high}, median ${middle}`));
    }
    this.key.replaceChildren(...entries, element("span", {}, "Scroll to zoom; arrow keys move."));
  }

  // In pixels from the canvas's corner.
  pointOf(node) {
    const [left, right] = this.range;
    const width = this.canvas.clientWidth - MARGIN.left - MARGIN.right;
    return [MARGIN.left + (width * (node.column - left)) / (right - left), MARGIN.top + this.rowHeight * node.depth];
  }

  select(node) {
    this.chosen = node;
    const [left, right] = this.range;
    if (node.column < left || node.column > right) this.moveTo(node.column - (right - left) / 2, right - left);
    this.draw();
  }

  mark(numbers) {
    this.marked = new Set(numbers);
    this.draw();
  }

  moveTo(left, span) {
    const within = Math.min(Math.max(left, -0.5), this.width - 0.5 - span);
    this.range = [within, within + span];
  }

  draw() {
    const { canvas, nodes } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    this.rowHeight = Math.min(Math.max(height - MARGIN.top - MARGIN.bottom, 1) / (this.depth || 1), 60);
    const r = Math.max(Math.min(width / (this.range[1] - this.range[0]) / 2, this.rowHeight / 3, 5.5), 1.8);
    const edges = (children, colour, lineWidth) => {
      context.beginPath();
      for (const node of children.filter((child) => nodes.has(child.parent))) {
        context.moveTo(...this.pointOf(nodes.get(node.parent)));
        context.lineTo(...this.pointOf(node));
      }
      Object.assign(context, { strokeStyle: colour, lineWidth }).stroke();
    };
    edges([...nodes.values()], "#d5d9de", 0.8);
    const path = [];
    for (let node = this.chosen; node; node = nodes.get(node.parent)) path.push(node);
    edges(path, "#1c2530", 1.6);
    for (const node of nodes.values()) drawShape(context, SHAPES[node.outcome] ?? "cross", ...this.pointOf(node), r, node.colour);
    for (const number of this.marked) {
      if (nodes.has(number)) drawShape(context, "ring", ...this.pointOf(nodes.get(number)), r + 3, "#e06c00");
    }
    if (this.chosen) drawShape(context, "ring", ...this.pointOf(this.chosen), r + 4, "#1c2530");
    this.drawDepths(context, height);
  }

  drawDepths(context, height) {
    context.clearRect(0, 0, MARGIN.left - 10, height);
    Object.assign(context, { fillStyle: "#66717e", font: "10px sans-serif", textBaseline: "middle" });
    const every = Math.ceil(18 / this.rowHeight);
    for (let depth = 0; depth <= this.depth; depth += every) context.fillText(depth, 0, MARGIN.top + this.rowHeight * depth);
  }

  nearest({ offsetX, offsetY }) {
    let [found, least] = [null, 14];
    for (const node of this.nodes.values()) {
      const [x, y] = this.pointOf(node);
      const distance = Math.hypot(x - offsetX, y - offsetY);
      if (distance < least) [found, least] = [node, distance];
    }
    return found;
  }

  hover(event) {
    const node = this.nearest(event);
    showTip(this.tip, node && `Node ${node.number}: ${boundText(node.bound)}, ${node.outcome}`, event);
  }

  // The neighbour of the chosen node in the direction of an arrow key.
  neighbour(key) {
    const { chosen, nodes } = this;
    if (key === "ArrowUp") return nodes.get(chosen.parent);
    if (key === "ArrowDown") return [...chosen.children].sort((a, b) => (a.bound ?? Infinity) - (b.bound ?? Infinity))[0];
    const level = [...nodes.values()].filter((n) => n.depth === chosen.depth).sort((a, b) => a.column - b.column);
    return level[level.indexOf(chosen) + { ArrowLeft: -1, ArrowRight: 1 }[key]];
  }

  listen() {
    const { canvas } = this;
    const perPixel = () => (this.range[1] - this.range[0]) / (canvas.clientWidth - MARGIN.left - MARGIN.right);
    let dragged = 0;
    canvas.addEventListener("pointerdown", () => { dragged = 0; });
    canvas.addEventListener("pointerleave", () => { this.tip.hidden = true; });
    canvas.addEventListener("pointermove", (event) => {
      if (!event.buttons) return this.hover(event);
      dragged += Math.abs(event.movementX);
      this.moveTo(this.range[0] - event.movementX * perPixel(), this.range[1] - this.range[0]);
      return this.draw();
    });
    canvas.addEventListener("click", (event) => {
      const node = dragged < 4 && this.nearest(event);
      if (node) this.choose(node.number);
    });
    canvas.addEventListener("wheel", (event) => {
      const [left, right] = this.range;
      const span = Math.min(Math.max((right - left) * 2 ** (event.deltaY / 300), 8), this.width);
      if (span === right - left) return;
      event.preventDefault();
      const under = left + (event.offsetX - MARGIN.left) * perPixel();
      this.moveTo(under - ((under - left) * span) / (right - left), span);
      this.draw();
    }, { passive: false });
    canvas.addEventListener("keydown", (event) => {
      if (!event.key.startsWith("Arrow") || !this.chosen) return;
      event.preventDefault();
      const node = this.neighbour(event.key);
      if (node) this.choose(node.number);
    });
  }
}
