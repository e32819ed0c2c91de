// Draws the map and the charts, and wires up the controls.

const byId = (id) => document.getElementById(id);
const { seasons, charts } = JSON.parse(byId("data").textContent);
let data = seasons[0]; // The picked season's. An instance without seasons has one.
const map = byId("map");
const view = { leader: null, day: null, found: null, roads: true, coverage: true, routes: true, names: true };
const font = { family: getComputedStyle(document.body).fontFamily, color: data.colours.ink, size: 12 };
const config = { responsive: true, displaylogo: false, typesetMath: false, showTips: false };
const zoomButtons = ["zoomIn2d", "zoomOut2d"];
const wholeMap = { name: "Whole map", title: "Whole map", icon: Plotly.Icons.home, click: () => pick(null) };
const mapConfig = { ...config, scrollZoom: true, doubleClick: false, displayModeBar: true };
mapConfig.modeBarButtons = [[...zoomButtons, wholeMap, "toImage"]];

// With `refit` the map moves to what is picked out; without, it stays where the reader left it.
function drawMap(refit) {
  const current = ({ range: [low, high] }) => ({ middle: (low + high) / 2, span: high - low });
  const extent = refit ? extentOf(data, view) : [map.layout.xaxis, map.layout.yaxis].map(current);
  const frame = frameOf(extent, map.clientWidth || 800, map.clientHeight || 500);
  return Plotly.react(map, mapTraces(data, view, frame), {
    font, showlegend: false, dragmode: "pan", hovermode: "closest", margin: { l: 0, r: 0, t: 0, b: 0 },
    hoverlabel: { bgcolor: "white", bordercolor: data.colours.muted, font, align: "left" },
    xaxis: { visible: false, range: frame.x }, yaxis: { visible: false, range: frame.y, scaleanchor: "x" },
    ...scaleBar(frame.x[1] - frame.x[0], data.colours.muted),
  }, mapConfig);
}

function pick(leader, day = null, found = null) {
  Object.assign(view, { leader, day, found });
  const list = byId("leaders");
  for (const [k, item] of [...list.children].entries()) {
    item.classList.toggle("picked", k === leader);
    item.querySelector(".leader").setAttribute("aria-pressed", k === leader);
    item.querySelectorAll(".day").forEach((button) => {
      button.setAttribute("aria-pressed", k === leader && Number(button.dataset.day) === day);
    });
  }
  if (leader !== null) {
    const { offsetTop, offsetHeight } = list.children[leader];
    list.scrollTop = Math.min(offsetTop, Math.max(list.scrollTop, offsetTop + offsetHeight - list.clientHeight));
  }
  if (found === null) byId("find").value = "";
  return drawMap(true);
}

// The picked leader stays picked, but a day belongs to its season.
function showSeason(k) {
  data = seasons[k];
  for (const part of document.querySelectorAll("[data-season]")) part.hidden = Number(part.dataset.season) !== k;
  for (const box of document.getElementsByName("season")) box.checked = Number(box.value) === k;
  const drawn = map.layout && view.leader === null ? drawMap(false) : pick(view.leader, null, view.found);
  return Promise.all([drawn, ...Object.entries(data.charts).map(drawChart)]);
}

function leaderOf(index) {
  const markers = markersOf(data, { leader: null });
  return markers[index].leader ?? markers[markers[index].host]?.leader ?? null;
}

function find(text) {
  const names = data.communities.map((community) => community.name.toLowerCase());
  const wanted = text.trim().toLowerCase();
  const index = names.includes(wanted) ? names.indexOf(wanted) : names.findIndex((name) => name.includes(wanted));
  byId("find").setCustomValidity(index < 0 ? "No community has this name or id." : "");
  if (index < 0) byId("find").reportValidity();
  else if (wanted) pick(leaderOf(index), null, index);
}

function wireControls() {
  byId("leaders").addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    if (!button) return;
    const leader = Number(button.closest("li").querySelector(".leader").dataset.leader);
    const day = Number(button.dataset.day);
    if (button.matches(".day")) pick(leader, day === view.day ? null : day);
    else pick(leader === view.leader ? null : leader);
  });
  byId("switch")?.addEventListener("change", ({ target }) => showSeason(Number(target.value)));
  byId("programme")?.addEventListener("click", ({ target }) => {
    if (!target.dataset.community) return;
    pick(null, null, Number(target.dataset.community));
    byId("atlas").scrollIntoView({ behavior: "smooth" });
  });
  byId("all").addEventListener("click", () => pick(null));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && pick(null));
  byId("names").append(...data.communities.map((community) => new Option("", community.name)));
  byId("find").addEventListener("change", ({ target }) => find(target.value));
  for (const layer of ["roads", "coverage", "routes", "names"]) {
    const box = byId(`show-${layer}`);
    box.checked = true; // A reload may bring back the old state.
    box.addEventListener("change", () => {
      view[layer] = box.checked;
      drawMap(false);
    });
  }
  map.on("plotly_relayout", () => drawMap(false));
  map.on("plotly_click", ({ points }) => pick(leaderOf(points[0].customdata), null, points[0].customdata));
  byId("leader-loads")?.on("plotly_click", ({ points }) => {
    pick(points[0].x - 1);
    byId("atlas").scrollIntoView({ behavior: "smooth" });
  });
}

function drawChart([id, chart]) {
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" };
  const layout = { font, legend, showlegend: false, margin: { l: 64, r: 12, t: 28, b: 44 }, ...chart.layout };
  return Plotly.react(id, chart.data, layout, { ...config, modeBarButtons: [["autoScale2d", "resetScale2d", "toImage"]] });
}

const anyPlace = (test) => data.communities.some(test);
const anyLine = (kind) => seasons.some((season) => season[kind].x.length > 0);
const inKey = {
  existing: anyPlace((c) => c.existing) || data.leaders.some((leader) => leader.existing),
  added: anyPlace((c) => c.existing && c.workers > c.existing),
  clinic: anyPlace((c) => c.clinic),
  near: anyPlace((c) => c.cover === "near_clinic"),
  uncovered: anyPlace((c) => c.cover === "uncovered"),
  guessed: anyPlace((c) => c.guessed),
  road: anyLine("roads"),
  closed: anyLine("closed"),
  footpath: anyLine("footpaths"),
};
for (const [name, shown] of Object.entries(inKey)) byId(`key-${name}`).hidden = !shown;
byId("show-roads").parentElement.hidden = !(inKey.road || inKey.closed || inKey.footpath);
drawForPaper(seasons);
Promise.all([showSeason(0), ...Object.entries(charts).map(drawChart)]).then(() => {
  wireControls();
  document.body.classList.add("ready");
});
