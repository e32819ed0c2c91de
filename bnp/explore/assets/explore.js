// A pane for each trace, which draws its cards and wires up their controls.

const { traces, colours } = JSON.parse(document.getElementById("data").textContent);
const NEIGHBOURS = 12; // A click zooms into at most so many communities.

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
    this.focus = []; // The communities that the maps have zoomed into, the chosen one first.
    this.view = { named: [], route: null, gaps: [] };
    this.details = null;
    const heed = {
      move: (extent) => Object.assign(this, { extent }).drawMaps(),
      click: (j) => this.pick([j], { zoom: true }),
    };
    this.planMap = new MapView(this.part("plan-map"), heed);
    this.solutionMap = new MapView(this.part("solution-map"), heed);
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
    if (this.tree) await this.showTree(this.tree);
    this.drawCurves();
    this.drawMaps();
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
    this.drawCurves();
    return this.choose(number);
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
    this.drawMaps();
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
    if (zoom) this.zoom(named);
    this.drawMaps();
  }

  // Zoom into an area, or into one community with its nearest neighbours in its area; without any, out to the whole tree's.
  zoom(named) {
    const { map, members } = this;
    const [from] = named.map((j) => map.communities[j]);
    const distance = (j) => Math.hypot(map.communities[j].x - from.x, map.communities[j].y - from.y);
    const nearest = (some) => [...some].sort((a, b) => distance(a) - distance(b));
    const area = Object.values(this.tree?.areas ?? {}).find((own) => own.includes(named[0])) ?? named;
    this.focus = named.length === 1 ? nearest(area).slice(0, NEIGHBOURS) : named;
    this.extent = extentAround(map, members, 0.5);
    if (from) {
      const beyond = nearest(members).slice(0, this.focus.length + 2).at(-1); // A few communities are shown among others.
      this.extent = extentAround(map, this.focus, this.focus.length < 4 ? 2 * (distance(beyond) || 1) : 0.2);
    }
    this.showNodeCard();
  }

  // Both maps show the same extent.
  drawMaps() {
    const { map, season } = this;
    const { seasons } = this.trace;
    const none = { workers: {}, leaders: {}, covers: [], routes: seasons.map(() => []), visitDuals: seasons.map(() => ({})) };
    const view = { ...this.view, members: new Set(this.members) };
    this.planMap.draw(this.extent, (frame) => planTraces(map, frame));
    this.solutionMap.draw(this.extent, (frame) => solutionTraces(map, this.details?.lp ?? none, season, view, frame));
  }

  // Each trace's curves for the objective of this pane's tree. A later stage has its own.
  drawCurves() {
    const curvesOf = (trace) => (this.tree?.curves ? trace.trees.find((tree) => tree.curves)?.curves : trace.whole);
    drawCurves(this.part("curve-card"), traces.map((trace) => ({ name: trace.name, curves: curvesOf(trace), end: trace.work })));
  }

  find(input) {
    const wanted = input.value.trim().toLowerCase();
    const { communities } = this.trace;
    const tests = [
      (c) => c.id.toLowerCase() === wanted,
      (c, j) => String(j) === wanted,
      (c) => `${c.tag} ${c.name}`.toLowerCase().includes(wanted),
    ];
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
    const names = this.trees.map((tree) => `${tree.name} (${whole(tree.size)})`);
    choices("which-tree", names, this.trees.indexOf(this.tree), (k) => this.showTree(this.trees[k]));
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
    this.part("curve-card input").addEventListener("change", () => this.drawCurves());
    const resized = new ResizeObserver(() => [this.drawMaps(), this.drawCurves()]);
    this.root.querySelectorAll(".plot").forEach((plot) => resized.observe(plot));
  }
}

const panes = traces.map((trace) => new Pane(trace));
Promise.all(panes.map((pane) => pane.start())).then(() => document.body.classList.add("ready"));
