// What the pages share. Names from users' files reach the page only as textContent, or through plain() for a chart.
const byId = (id) => document.getElementById(id);
const stored = (id) => JSON.parse(byId(id).textContent);
const rowsOf = (columns) => {
  const rows = Object.values(columns)[0].values.map(() => ({}));
  for (const [name, { values, texts }] of Object.entries(columns)) {
    values.forEach((value, place) => (rows[place][name] = texts ? (texts[value] ?? null) : value));
  }
  return rows;
};
const inOrder = new Intl.Collator("en", { numeric: true }).compare;
const unique = (values) => [...new Set(values)];
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#aa4499", "#555555", "#b8860b", "#000000"];
const DASHES = ["solid", "dash", "dot", "dashdot", "longdash", "longdashdot", "2px,6px"];
const SYMBOLS = ["circle", "square", "diamond", "x", "triangle-down"];
const MORE_ROWS = 500;
const SOLVERS = { lp: "Linear programme", sa: "Annealing" };

const formats = [];
const fixed = (digits) => (formats[digits] ??= new Intl.NumberFormat("en-CA", { minimumFractionDigits: digits, maximumFractionDigits: digits })).format;
const signed = (digits, unit = "") => (value) => {
  const text = fixed(digits)(Math.abs(value));
  return (/[1-9]/.test(text) ? (value < 0 ? "−" : "+") : "") + text + unit;
};
/** A code such as KES is set off from the figure, and a sign is not. */
const amountIn = (currency, value, decimals = 2) => currency + (/\p{L}$/u.test(currency) ? " " : "") + fixed(decimals)(value);
const decimalsOf = (row) => Math.max(0, -Math.round(Math.log10(row.price_step)));
const moneyIn = (currency) => (value, row) => amountIn(currency, value, decimalsOf(row));
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** Offer these values, and keep the one that was chosen if it is still among them. */
function offer(id, values, label = (value) => value) {
  const select = byId(id), chosen = select.value;
  const options = values.map((value) => new Option(label(value), value));
  const isOffered = (option, place) => select.options[place]?.value === option.value && select.options[place].text === option.text;
  // New options would make the browser forget the letters that were typed so far.
  if (options.length !== select.length || !options.every(isOffered)) select.replaceChildren(...options);
  if (values.includes(chosen)) select.value = chosen;
  return select.value;
}

/** A table to search and sort.
 *
 * A column has a title and a key, and a `format` if it holds numbers. One with `fill` makes its own cells.
 */
class Table {
  constructor(id, { search, limit = Infinity, onShow, printsAll = !onShow } = {}) {
    Object.assign(this, { limit, onShow, query: "", most: limit });
    const home = byId(id);
    if (search) {
      const label = add(add(home, "div", { className: "controls search" }), "label", { textContent: search });
      add(label, "input", { type: "search", oninput: (event) => this.draw({ query: folded(event.target.value) }) });
    }
    const scroller = add(home, "div", { className: "scroll", tabIndex: 0, role: "region", ariaLabel: home.dataset.label });
    this.table = add(scroller, "table");
    this.count = add(home, "p", { className: "note", ariaLive: "polite" });
    this.more = add(home, "button", { className: "more", onclick: () => this.draw({ most: this.hasMore ? this.most + MORE_ROWS : this.limit }) });
    if (printsAll) {
      addEventListener("beforeprint", () => this.rows && this.draw({ isPrinting: true }));
      addEventListener("afterprint", () => this.rows && this.draw({ isPrinting: false }));
    }
  }

  show(columns, rows) {
    const heading = (this.table.replaceChildren(), this.table.createTHead().insertRow());
    for (const column of columns) {
      const cell = add(heading, "th", { scope: "col", className: column.format ? "number" : "" });
      const textContent = column.short ?? column.title;
      const first = column.format ? -1 : 1;
      const sort = () => this.draw({ key: column.key, way: this.key === column.key ? -this.way : first });
      if (column.key) {
        add(cell, "button", { textContent, title: column.title, ariaLabel: column.title, onclick: sort });
        cell.dataset.heading = textContent;
      } else {
        cell.textContent = textContent;
      }
    }
    this.draw({ columns, rows, texts: new Map(), body: this.table.createTBody() });
  }

  /** Any part of a name will do. In a sentence only the start of a word does, so that "rice" does not find "price". */
  found() {
    const textual = this.columns.filter((column) => !column.format), known = this.texts;
    const text = (cell) => known.get(cell) ?? known.set(cell, folded(`${cell ?? ""}`)).get(cell);
    const isSentence = (column) => column.className === "prose";
    const has = (row, word) => textual.some((column) => ` ${text(row[column.key])}`.includes(isSentence(column) ? ` ${word}` : word));
    const words = this.query.split(" ").filter(Boolean);
    return this.rows.filter((row) => words.every((word) => has(row, word)));
  }

  draw(changes) {
    const { columns, key, way } = Object.assign(this, changes);
    const rows = this.found();
    const compare = (a, b) => (typeof a === "string" ? inOrder(a, b) : a - b);
    if (key) rows.sort((a, b) => (a[key] == null) - (b[key] == null) || (a[key] == null ? 0 : way * compare(a[key], b[key])));
    columns.forEach((column, place) => {
      this.table.tHead.rows[0].cells[place].ariaSort = key && column.key === key ? (way > 0 ? "ascending" : "descending") : null;
    });
    const shown = this.isPrinting ? rows : rows.slice(0, this.most);
    this.body.replaceChildren();
    for (const row of shown) {
      const line = this.body.insertRow();
      columns.forEach((column, place) => {
        const value = row[column.key], className = column.format ? "number" : column.className ?? "";
        const cell = add(line, place ? "td" : "th", { className, scope: "row" });
        cell.dataset.title = column.title;
        if (column.fill) return column.fill(cell, row);
        const textContent = value == null ? "" : column.format ? column.format(value, row) : value;
        if (column.choose) add(cell, "button", { className: "link", textContent, onclick: () => column.choose(row) });
        else cell.textContent = textContent;
        if (column.shade && value != null) cell.style.background = column.shade(value);
      });
    }
    this.count.textContent = shown.length < this.rows.length ? `Showing ${fixed(0)(shown.length)} of ${fixed(0)(this.rows.length)} rows.` : "";
    this.hasMore = shown.length < rows.length;
    const more = rows.length > this.most + MORE_ROWS ? `Show ${MORE_ROWS} more` : `Show all ${rows.length}`;
    Object.assign(this.more, { hidden: rows.length <= this.limit, textContent: this.hasMore ? more : "Show fewer" });
    this.onShow?.(shown);
  }
}

function line(name, x, y, style, more = {}) {
  return { name, x, y, mode: "lines", line: { color: COLOURS[style % 7], dash: DASHES[style % 7], width: 2 }, ...more };
}

function points(name, x, y, style, more = {}) {
  return { name, x, y, mode: "markers", marker: { color: COLOURS[style % 7], symbol: SYMBOLS[style % 5], size: 9 }, ...more };
}

function band(name, x, low, high, fillcolor) {
  const [there, back] = [[...x, ...[...x].reverse()], [...high, ...[...low].reverse()]];
  return { name, x: there, y: back, fill: "toself", fillcolor, mode: "none", hoverinfo: "skip" };
}

/** Estimates with their intervals. `rows` give x, low, high and a place on the list of products. */
function intervals(name, rows, style) {
  const error_x = { array: rows.map((r) => r.high - r.x), arrayminus: rows.map((r) => r.x - r.low), width: 0, color: COLOURS[style] };
  return points(name, rows.map((r) => r.x), rows.map((r) => r.place), style, { error_x, hoverinfo: "x+name" });
}

/** The layout of a chart with a line for each name. Names wrap, to leave a phone room for the chart. */
function listOf(names) {
  const width = innerWidth < 640 ? 18 : 44;
  const wrapped = (name) => (name.match(new RegExp(`\\S.{0,${width}}(?=\\s|$)|\\S{1,${width}}`, "g")) ?? []).map(plain).join("<br>");
  const yaxis = { tickvals: names.map((_, place) => place), ticktext: names.map(wrapped), range: [names.length - 0.5, -0.5], zeroline: false };
  return { height: 130 + names.length * (innerWidth < 640 ? 46 : 32), yaxis, hovermode: "closest" };
}

const waiting = new Map();
let hasArrived = false;

function chart(id, traces, { xaxis, yaxis, ...more }) {
  const axis = { fixedrange: true, automargin: true, gridcolor: "#e6e9eb" };
  const layout = {
    height: 400, margin: { t: 10, r: 10, b: 40, l: 45 }, hovermode: "x unified", dragmode: false, showlegend: true,
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2329" },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    xaxis: { ...axis, ...xaxis }, yaxis: { ...axis, ...yaxis }, ...more,
  };
  byId(id).style.height = `${layout.height}px`;
  byId(id).style.minHeight = 0;
  const draw = () => Plotly.react(id, traces, layout, { responsive: true, displayModeBar: false });
  if (!hasArrived) return waiting.set(id, draw);
  waiting.delete(id);
  loadPlotly();
  draw();
}

function loadPlotly() {
  if (!window.Plotly) add(document.body, "script", { textContent: byId("plotly").textContent });
}

/** Draw the charts that were asked for before the page had all arrived, letting it answer between them. */
async function drawWaiting() {
  hasArrived = true;
  for (const draw of waiting.values()) {
    loadPlotly();
    draw();
    await new Promise((resolve) => setTimeout(resolve));
  }
  document.body.dataset.ready = "yes";
}

// Paper cannot unfold anything, and is narrower than a desktop's window.
const closed = [], charts = () => [...document.querySelectorAll(".js-plotly-plot")];
addEventListener("beforeprint", () => {
  for (const part of document.querySelectorAll("details:not([open], .unprinted)")) closed.push(Object.assign(part, { open: true }));
  for (const each of charts()) Plotly.relayout(each, { width: 680 });
});
addEventListener("afterprint", () => {
  for (const part of closed.splice(0)) part.open = false;
  for (const each of charts()) Plotly.relayout(each, { width: null, autosize: true });
});
