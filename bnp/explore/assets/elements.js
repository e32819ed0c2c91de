// Elements and figures for the tables. Every string becomes a text node, so a user's text stays text.

const FRACTIONAL = 1e-4;
const isFractional = (value) => Math.abs(value - Math.round(value)) > FRACTIONAL;
const sum = (values) => values.reduce((a, b) => a + b, 0);
const whole = (value) => value.toLocaleString("en");
const fixed = (value, digits = 3) => (value == null ? "–" : (Number(value.toFixed(digits)) + 0).toFixed(digits));
const short = (value, digits = 3) => (value == null ? "–" : String(Number(value.toFixed(digits)) + 0));
const significant = (value) => (value == null ? "–" : String(Number(value.toPrecision(4))));
// A lower bound is rounded down.
const boundText = (bound) => (bound == null ? "∞" : fixed(Math.floor(bound * 1e3 + 1e-6) / 1e3));
const counts = (byName) => Object.entries(byName).map(([name, count]) => `${name} ${whole(count)}`).join(", ");

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.flat(Infinity).filter((child) => child != null));
  return made;
}

// A community's number with its id.
function place(trace, j) {
  const { id, name } = trace.communities[j] ?? { id: "?", name: "" };
  return element("span", { className: "place", title: name }, String(j), element("small", {}, `·${id}`));
}

// In the text of a row, each community's number stands between two characters of private use.
const MARKED = /\ue000(\d+)\ue001/;
const namedIn = (text) => text.split(MARKED).filter((_, k) => k % 2).map(Number);
const inequality = (trace, text) => element(
  "code", {}, text.split(MARKED).map((piece, k) => (k % 2 ? place(trace, Number(piece)) : piece)),
);
const between = (items, gap) => items.flatMap((item, k) => (k ? [gap(), item] : [item]));

// `columns` are headings, each perhaps as [heading, class]. A row is { cells, pick, className }.
function table(columns, rows) {
  const kinds = columns.map((column) => (Array.isArray(column) ? column : [column, ""]));
  const line = ({ cells, pick, className = "" }) => {
    const tr = element("tr", { className }, cells.map((cell, k) => element("td", { className: kinds[k][1] }, cell)));
    if (pick) {
      tr.classList.add("pickable");
      tr.tabIndex = 0;
      tr.addEventListener("keydown", ({ key }) => key === "Enter" && tr.click());
      tr.addEventListener("click", () => {
        const isPicked = tr.classList.contains("picked");
        tr.closest(".pane").querySelectorAll("tr.picked").forEach((other) => other.classList.remove("picked"));
        tr.classList.toggle("picked", !isPicked);
        pick(!isPicked);
      });
    }
    return tr;
  };
  const head = element("tr", {}, kinds.map(([heading, className]) => element("th", { className }, heading)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, rows.map(line)));
}

const note = (...text) => element("p", { className: "note" }, text);
