// The list as it was made. A row is a product in a store. report/page_rows.py has the columns.
const list = stored("prices-data");
const approval = list.approval;
const products = rowsOf(list.products);
const stores = list.stores.map((totals) => totals.store).sort(inOrder);
const TOLERANCE = 1e-6;

function once(make) {
  let made;
  return () => (made ??= make());
}

/** A chain has hundreds of thousands of rows, so a row holds only its place, and reads its figures from the columns. */
class Row {
  constructor(place) {
    this.place = place;
  }

  get product() {
    return products[this.item];
  }

  /** Its figures if a cost that may be a slip is believed. */
  get doubtedCost() {
    return approval?.doubted_costs[this.place];
  }

  static define(name, column) {
    Object.defineProperty(Row.prototype, name, {
      get() {
        const { values, texts } = column();
        return texts ? (texts[values[this.place]] ?? null) : values[this.place];
      },
    });
  }
}

const salesColumns = once(() => stored("sales-data"));
for (const [name, column] of Object.entries(list.prices)) Row.define(name, () => column);
for (const name of ["units_now", "units", "year_units", "weight", "target", "excess_from_cost", "current_excess_from_margin"]) {
  Row.define(name, () => salesColumns()[name] ?? { values: [] });
}
const rows = list.prices.line.values.map((_, place) => new Row(place));

/** The rows of each product, by store. */
const rowsOfProducts = once(() => {
  const found = products.map(() => new Map());
  for (const row of rows) found[row.item].set(row.store, row);
  return found;
});

const beforeTax = (amount, row) => amount / (1 + row.tax_rate);
const marginPct = (price, cost, row) => (cost == null ? null : 100 * (1 - cost / beforeTax(price, row)));

const money = moneyIn(list.currency);
const count = fixed(0);
const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const wholePercent = (value) => `${signed(0)(value).replace("+", "")}%`;
const changePct = (part, whole) => (whole ? signed(1, "%")((100 * part) / Math.abs(whole)) : "none");
const measureName = list.measure === "profit" ? "Profit" : "Revenue";

function signedMoney(value) {
  const text = money(Math.abs(value), { price_step: 10 ** -list.decimals });
  return (/[1-9]/.test(text) ? (value < 0 ? "−" : "+") : "") + text;
}

/** A ceiling is rounded down, since the nearest figure may be a price that it forbids. */
function ceilingText(ceiling, row) {
  const step = Math.min(row.price_step, 1);
  return money(Math.floor(ceiling / step + TOLERANCE) * step, row);
}
