// A pane for each trace, which draws its cards and wires up their controls.

const { traces, colours } = JSON.parse(document.getElementById("data").textContent);
const font = { family: getComputedStyle(document.body).fontFamily, color: "#1c2530", size: 12 };
const config = { responsive: true, displaylogo: false, typesetMath: false, showTips: false };
const mapConfig = { ...config, scrollZoom: true, doubleClick: false, modeBarButtons: [["zoomIn2d", "zoomOut2d", "toImage"]] };
const NO_SOLUTION = { workers: {}, leaders: {}, covers: [] };
const TRACE_COLOURS = ["#1f6fb5", "#e06c00"];
const plotlyText = (text) => element("p", {}, text).innerHTML;

class Pane {
  constructor(trace) {
    this.trace = trace;
    this.root = document.getElementById("pane").content.firstElementChild.cloneNode(true);
    this.root.classList.toggle("treeless", !trace.trees.some((tree) => tree.nodes.length));
    document.getElementById("panes").append(this.root);
    this.trees = trace.trees.filter((tree) => tree.nodes.length);
    this.tree = this.trees.reduce((a, b) => (b.size > a.size ? b : a), this.trees[0]);
    this.treeView = new TreeView(this.part("tree-card"), (number) => this.choose(number));
    this.unfolded = new Set(["Branchings", "Tight rows by family"]);
    this.season = 0;
    this.focus = []; // The area that the maps have zoomed into, its largest community first.
    this.view = { named: [], route: null, gaps: [] };
    this.details = null;
  }

  part(name) {
    return this.root.querySelector(`.${name}`);
  }

  get map() {
    return this.trace.seasons[this.season].map;
  }

  get members() {
    return this.tree ? Object.values(this.tree.areas).flat() : this.trace.communities.map((_, j) => j);
  }

  async start() {
    this.extent = extentAround(this.map, this.members, 0.5);
    await (this.tree ? this.showTree(this.tree) : Promise.all([this.drawCurves(), this.drawMaps()]));
    this.listen();
  }

  showTree(tree, number = tree.nodes[0][0]) {
    this.tree = tree;
    this.focus = [];
    this.extent = extentAround(this.map, this.members, 0.5);
    this.treeView.show(tree, colours);
    const size = tree.nodes.length < tree.size ? `${whole(tree.nodes.length)} of ${whole(tree.size)}` : whole(tree.size);
    const name = traces.length > 1 ? this.trace.name : "The tree";
    this.part("title").textContent = `${name}: ${size} ${tree.size === 1 ? "node" : "nodes"}`;
    this.part("recurring-card").replaceChildren(...recurringCard(this));
    this.part("which-tree").selectedIndex = this.trees.indexOf(tree);
    return Promise.all([this.drawCurves(), this.choose(number)]);
  }

  // Show the node of this number, in whichever tree. False if the page lacks it.
  async choose(number) {
    const node = this.treeView.nodes.get(number);
    if (!node) {
      const tree = this.trees.find((other) => other.nodes.some(([own]) => own === number));
      return Boolean(tree && (await this.showTree(tree, number)));
    }
    this.treeView.select(node);
    this.part("which-node").value = number;
    this.part("which-node").setCustomValidity("");
    const details = await detailsOf(this.tree, node);
    if (this.treeView.chosen !== node) return true;
    const { lp } = details;
    this.details = details;
    this.view = { named: [], route: null, gaps: lp ? gapsOf(this.trace, this.tree, lp) : [] };
    this.part("solution-title").textContent = lp ? `LP solution of node ${number}` : `Node ${number} has no LP solution`;
    this.part("area-card").replaceChildren(...areaCard(this, lp, this.view.gaps));
    this.showNodeCard();
    await this.drawMaps();
    this.root.dataset.node = number;
    return true;
  }

  showNodeCard() {
    if (this.details) this.part("node-card").replaceChildren(...nodeCard(this, this.treeView.chosen, this.details));
  }

  // Mark some communities on the map; perhaps also a route, or nodes of the tree.
  pick(named, { route = null, nodes = [], zoom = false } = {}) {
    Object.assign(this.view, { named, route });
    this.treeView.mark(nodes);
    return zoom ? this.zoom(named[0]) : this.drawMaps();
  }

  // Zoom into the area of a community; without one, out to the whole tree's.
  zoom(j) {
    const people = (k) => this.trace.communities[k].people;
    const area = Object.values(this.tree?.areas ?? {}).find((members) => members.includes(j)) ?? (j === undefined ? [] : [j]);
    this.focus = [...area].sort((a, b) => people(b) - people(a));
    const [from, spots] = [this.map.communities[j], this.members.map((k) => this.map.communities[k])];
    const distances = from ? spots.map((to) => Math.hypot(to.x - from.x, to.y - from.y)).sort((a, b) => a - b) : [];
    const least = area.length === 1 ? 2 * (distances[Math.min(4, distances.length - 1)] || 1) : 0.2; // a lone town with its neighbours
    this.extent = area.length ? extentAround(this.map, area, least) : extentAround(this.map, this.members, 0.5);
    this.showNodeCard();
    return this.drawMaps();
  }

  // Both maps show the same extent.
  drawMaps() {
    const { map, season } = this;
    const draw = (plot, tracesIn) => {
      const frame = frameOf(this.extent, plot.clientWidth || 600, plot.clientHeight || 400);
      return Plotly.react(plot, tracesIn(frame), {
        font, showlegend: false, dragmode: "pan", hovermode: "closest", margin: { l: 0, r: 0, t: 0, b: 0 },
        hoverlabel: { bgcolor: "white", bordercolor: map.colours.muted, font, align: "left" },
        xaxis: { visible: false, range: frame.x }, yaxis: { visible: false, range: frame.y, scaleanchor: "x" },
        ...scaleBar(frame.x[1] - frame.x[0], map.colours.muted),
      }, mapConfig);
    };
    const none = { ...NO_SOLUTION, routes: this.trace.seasons.map(() => []), visitDuals: this.trace.seasons.map(() => ({})) };
    const view = { ...this.view, members: new Set(this.members) };
    return Promise.all([
      draw(this.part("plan-map"), (frame) => planTraces(map, frame)),
      this.tree && draw(this.part("solution-map"), (frame) => solutionTraces(map, this.details?.lp ?? none, season, view, frame)),
    ]);
  }

  // The curves of each trace for the objective of this pane's tree. The view leaves out the first tenth of the work,
  // and plans that lie far above the last.
  drawCurves() {
    const curvesOf = (trace) => (this.tree?.curves ? trace.trees.find((tree) => tree.curves)?.curves : trace.whole);
    const shown = traces.map((trace, k) => ({ trace, curves: curvesOf(trace), colour: TRACE_COLOURS[k] })).filter((each) => each.curves);
    const lines = shown.flatMap(({ trace, curves, colour }) => [["bounds", "solid", "bound"], ["plans", "dot", "best plan"]].map(([kind, dash, name]) => {
      const steps = [...curves[kind], ...curves[kind].slice(-1).map(([, value]) => [trace.work, value])];
      const whose = traces.length > 1 ? plotlyText(trace.name) : name;
      return {
        x: steps.map(([work]) => work), y: steps.map(([, value]) => value), mode: "lines", name: whose,
        showlegend: traces.length === 1 || kind === "bounds", line: { shape: "hv", dash, color: colour },
        hovertemplate: `${name} %{y:.4f} at work %{x:.2f}<extra></extra>`,
      };
    }));
    const late = lines.filter(({ x }) => x.length).flatMap(({ x, y }) => y.slice(Math.max(x.findLastIndex((work) => work <= x[0] + (x.at(-1) - x[0]) / 10), 0)));
    const [low, last] = [Math.min(...late), Math.max(...lines.flatMap(({ y }) => y.slice(-1)))];
    const high = Math.min(Math.max(...late), last + (last - low) / 2);
    const margin = (high - low) * 0.08 || 1;
    return Plotly.react(this.part("curves"), lines, {
      font, margin: { l: 8, r: 8, t: 24, b: 8 }, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      xaxis: { title: { text: "work" }, automargin: true, rangemode: "tozero", zeroline: false },
      yaxis: { automargin: true, zeroline: false, ...(late.length && { range: [low - margin, high + margin] }) },
    }, { ...config, modeBarButtons: [["autoScale2d", "resetScale2d", "toImage"]] });
  }

  find(input) {
    const wanted = input.value.trim().toLowerCase();
    const { communities } = this.trace;
    const tests = [(c) => c.id.toLowerCase() === wanted, (c, j) => String(j) === wanted, (c) => `${c.tag} ${c.name}`.toLowerCase().includes(wanted)];
    const j = tests.map((test) => communities.findIndex(test)).find((found) => found >= 0);
    input.setCustomValidity(j === undefined ? "No community has this number, id or name." : "");
    if (j === undefined) input.reportValidity();
    else this.pick(wanted ? [j] : [], { zoom: true });
  }

  listen() {
    const choices = (name, options, chosen, change) => {
      const select = this.part(name);
      select.append(...options.map((option) => new Option(option)));
      Object.assign(select, { hidden: options.length < 2, selectedIndex: chosen, onchange: () => change(select.selectedIndex) });
    };
    choices("which-tree", this.trees.map((tree) => `${tree.name} (${whole(tree.size)})`), this.trees.indexOf(this.tree), (k) => this.showTree(this.trees[k]));
    choices("which-season", this.trace.seasons.map((season) => season.name ?? ""), 0, (k) => {
      this.season = k;
      this.showNodeCard();
      this.drawMaps();
    });
    this.part("which-node").addEventListener("change", async ({ target }) => {
      if (await this.choose(Number(target.value))) return;
      target.setCustomValidity("This page has no node of this number.");
      target.reportValidity();
    });
    this.part("find").addEventListener("change", ({ target }) => this.find(target));
    this.part("whole-map").addEventListener("click", () => this.pick([], { zoom: true }));
    for (const plot of [this.part("plan-map"), this.part("solution-map")].filter((each) => each.on)) {
      plot.on("plotly_click", ({ points }) => this.pick([points[0].customdata], { zoom: true }));
      plot.on("plotly_relayout", () => {
        const shown = ({ range: [low, high] }) => ({ middle: (low + high) / 2, span: high - low });
        this.extent = [plot.layout.xaxis, plot.layout.yaxis].map(shown);
        this.drawMaps();
      });
    }
  }
}

const panes = traces.map((trace) => new Pane(trace));
Promise.all(panes.map((pane) => pane.start())).then(() => document.body.classList.add("ready"));
