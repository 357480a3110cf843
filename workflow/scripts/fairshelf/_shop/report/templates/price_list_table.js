// The table of prices, on the screen and on paper.
const FIRST_LINES = 50;
const FILTERS = {
  "": ["All prices", () => true],
  flagged: ["Needs a decision", (row) => row.attention],
  changes: ["All changes", (row) => causeOf(row)],
  ...Object.fromEntries(Object.entries(CAUSES).map(([cause, words]) => [cause, [`Changes: ${words}`, (row) => causeOf(row) === cause]])),
  ...(approval && { decided: ["Decided by you", (row) => decisions.has(row)], faulty: ["Decisions to mend", faultOf] }),
};

/** A line of the table: a product in those stores that have the same prices and the same decision for it. */
class Line {
  constructor(row) {
    this.rows = [row];
  }

  get first() {
    return this.rows[0];
  }

  /** The store with the lowest ceiling is the one that explains a shared price. */
  get explaining() {
    return this.rows.reduce((lowest, row) => (row.ceiling < lowest.ceiling ? row : lowest));
  }

  get label() {
    return this.first.product.label;
  }

  get today() {
    return this.first.current_price;
  }

  get price() {
    return outcomeOf(this.first).price;
  }

  get change() {
    return this.price / this.today - 1;
  }

  get margin() {
    return marginPct(this.price, outcomeOf(this.first).cost, this.first);
  }

  get earned() {
    return this.rows.reduce((sum, row) => sum + earnedChange(row), 0);
  }

  get where() {
    if (stores.length < 2) return "";
    return this.rows.length > 3 ? `${this.rows.length} stores` : `${this.rows[1] ? "Stores" : "Store"} ${this.rows.map((row) => row.store).join(", ")}`;
  }

  get why() {
    const row = this.explaining;
    const whose = this.rows.some((other) => other.reason !== row.reason) ? `In store ${row.store}: ` : "";
    return row.attention ? `⚠ ${row.attention}` : whose + row.reason;
  }

  /** Word a figure that may differ by store, as the range from the lowest to the highest. */
  range(figureOf, format) {
    const figures = this.rows.map(figureOf).filter((figure) => figure != null);
    if (!figures.length) return "";
    return unique([Math.min(...figures), Math.max(...figures)].map((figure) => format(figure, this.first))).join(" to ");
  }
}

function linesOf(some) {
  const lines = [];
  const sameDecision = (row, other) => decisions.get(row) === decisions.get(other);
  let start = 0;
  for (const row of some) {
    if (lines[start]?.first.line !== row.line) start = lines.length;
    let place = start;
    while (place < lines.length && !sameDecision(lines[place].first, row)) place++;
    if (place < lines.length) lines[place].rows.push(row);
    else lines.push(new Line(row));
  }
  return lines;
}

function inChosenStore() {
  const store = byId("store").value;
  return store ? rows.filter((row) => row.store === store) : rows;
}

/** The search goes by a product's name and code alone. */
function shownRows() {
  const words = folded(byId("find").value).split(/\s+/).filter(Boolean);
  const category = byId("category").value;
  const isFound = (product) => words.every((word) => (product.text ??= folded(product.label)).includes(word));
  const isShown = products.map((product) => (!category || product.category === category) && isFound(product));
  const [, passes] = FILTERS[byId("show").value];
  return inChosenStore().filter((row) => isShown[row.item] && passes(row));
}

/** A column whose cells are worded from a whole line, with a remark under each. */
function lineColumn(title, key, textOf, remarkOf = () => "") {
  const fill = (cell, line) => {
    cell.textContent = textOf(line);
    if (remarkOf(line)) add(cell, "small", { textContent: remarkOf(line) });
  };
  return { title, key, fill, format: String };
}

const costOf = (row) => outcomeOf(row).cost;
const marginBefore = (line) => line.range((row) => marginPct(row.current_price, costOf(row), row), wholePercent);
const marginAfter = (line) => line.range((row) => marginPct(outcomeOf(row).price, costOf(row), row), wholePercent);

function changeRemark(line) {
  if (line.price !== line.first.price) return `list: ${money(line.first.price, line.first)}`;
  return line.change ? signed(1, "%")(100 * line.change) : "";
}

const FIGURE_COLUMNS = [
  lineColumn("Today", "today", (line) => money(line.today, line.first)),
  lineColumn("New", "change", (line) => money(line.price, line.first), changeRemark),
  lineColumn("Cost", null, (line) => line.range(costOf, money), (line) => (line.rows.some((row) => row.is_assumed) ? "assumed" : "")),
  lineColumn("Margin", "margin", (line) => (line.change && marginAfter(line) ? `${marginBefore(line)} → ${marginAfter(line)}` : marginAfter(line))),
];
const WHY_COLUMN = { title: "Why", className: "prose", fill: (cell, line) => (cell.textContent = line.why) };

function fillName(cell, line) {
  line.element = cell.parentElement;
  add(cell, "button", { className: "link", textContent: line.label, onclick: () => openProduct(line) });
  add(cell, "small", { textContent: [line.first.product.category, line.where].filter(Boolean).join(" · ") });
}

let visibleLines = [];
let filteredRows = [];
const priceTable = new Table("price-table", {
  onShow: (lines) => {
    visibleLines = lines;
    lines.forEach(refreshLine);
  },
});

/** Bring a line's cells up to date, and leave the focus where it is. */
function refreshLine(line) {
  const { cells, classList } = line.element;
  FIGURE_COLUMNS.forEach((column, place) => column.fill(cells[place + 1], line));
  cells[2].classList.toggle("changed", line.change !== 0);
  classList.toggle("flagged", Boolean(line.first.attention) && !decisions.has(line.first));
  line.refreshControls?.();
}

function drawTable() {
  filteredRows = shownRows();
  const flagged = filteredRows.filter((row) => row.attention).length;
  const last = approval
    ? [{ title: "Your decision", className: "decision", fill: fillControls }]
    : [
        lineColumn("Ceiling", null, (line) => line.range((row) => row.ceiling, ceilingText)),
        lineColumn(measureName, "earned", (line) => (line.first.is_counted ? signedMoney(line.earned) : "")),
      ];
  const lines = linesOf(filteredRows);
  const shared = lines.length < filteredRows.length ? ` in ${counted(lines.length, "row")}, since stores with the same prices share one` : "";
  const needs = flagged ? ` The list asks for a decision on ${count(flagged)} of them.` : "";
  byId("showing").textContent = `${counted(filteredRows.length, "price")}${shared}.${needs}`;
  priceTable.limit = priceTable.most = Math.max(FIRST_LINES, Math.min(flagged, MORE_ROWS));
  priceTable.show([{ title: "Product", key: "label", fill: fillName }, ...FIGURE_COLUMNS, WHY_COLUMN, ...last], lines);
}

function showOnly(filter) {
  byId("find").value = "";
  byId("category").value = "";
  byId("show").value = filter;
  drawTable();
  byId("prices").scrollIntoView();
  byId("show").focus({ preventScroll: true });
}

const printedTable = new Table("printed-table", { printsAll: false });

/** Paper gets every change in the chosen store and all that needs a decision, whatever the screen is filtered to. */
function drawPrinted() {
  const lines = linesOf(inChosenStore().filter((row) => causeOf(row) || row.attention));
  const fillPlainName = (cell, line) => {
    cell.textContent = line.label;
    if (stores.length < 2) return;
    const isEverywhere = line.rows.length === stores.length;
    add(cell, "small", { textContent: isEverywhere ? "All stores" : `In ${line.rows.map((row) => row.store).join(", ")}` });
  };
  const fillWhy = (cell, line) => {
    const decision = decisions.get(line.first);
    cell.textContent = line.price === line.first.price ? line.why : `Your decision. ${decision.note ?? ""}`;
  };
  byId("printed-title").textContent = lines.length ? "Every change, and what needs a decision" : "No tag changes";
  const unsortable = FIGURE_COLUMNS.map((column) => ({ ...column, key: null }));
  printedTable.show([{ title: "Product", fill: fillPlainName }, ...unsortable, { ...WHY_COLUMN, fill: fillWhy }], lines);
}
