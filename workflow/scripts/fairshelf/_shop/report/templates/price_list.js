const list = stored("prices-data");
const money = moneyIn(list.currency);
const prices = new Table("price-table", { search: "Find a product, category or rule", limit: 15 });
const models = new Table("elasticity-table", { search: "Find a product", limit: 15, onShow: drawElasticities });
const [lines, products] = [list.rows, list.products].map(rowsOf);
const storesOf = new Map(list.rows.stores.texts.map((text) => [text, text.split("\n")]));
const stores = unique([...storesOf.values()].flat()).sort(inOrder);
lines.forEach((row, line) => {
  const its = storesOf.get(row.stores);
  const why = row.attention ? `⚠ ${row.attention}` : row.reason;
  Object.assign(row, { line, stores: its, where: its.length > 1 ? `${its.length} stores` : its[0], why });
});

function showStore() {
  const store = byId("store").value;
  const choose = (row) => (showProduct(row), byId("chosen").focus(), byId("chosen").scrollIntoView());
  prices.show(
    [
      { title: "Product", key: "label", choose },
      ...(lines.some((row) => row.category) ? [{ title: "Category", key: "category" }] : []),
      ...(stores.length > 1 ? [{ title: "Where", key: "where", className: "unbroken" }] : []),
      { title: "Now", key: "current_price", format: money },
      { title: "New", key: "price", format: money },
      { title: "Change", key: "change_pct", format: signed(1, "%") },
      { title: "Ceiling", key: "shown_ceiling", format: money },
      { title: "Reason", key: "why", className: "prose" },
      { title: list.measure === "profit" ? "Profit" : "Revenue", key: "change", format: signed(list.decimals) },
    ],
    lines.filter((row) => !store || row.stores.includes(store)),
  );
}

function showProduct(row) {
  byId("chosen").textContent = row.label + (stores.length > 1 ? `, in ${row.stores.join(", ")}` : "");
  const against = (value) => `${money(Math.abs(value), row)} ${value < 0 ? "below" : "above"}`;
  const split = row.excess_from_cost == null ? "" : ` Against inflation since the base period, today's price has a cost that is ` +
    `${against(row.excess_from_cost)} it, and a margin that is ${against(row.current_excess_from_margin)} it${row.tax_rate ? ", before tax" : ""}.`;
  const history = list.charts[row.line];
  const cost = (row.cost_source === "assumed" ? "Assumed cost" : "Cost") + (row.tax_rate ? ", with tax" : "");
  byId("chosen-text").textContent = row.reason + split + (history ? "" : " It sells too little to have a chart on this page.");

  const next = list.dates.at(-1);
  const dated = (steps) => steps.map((step) => list.dates[step]);
  // A value holds from its step until the next, and the last one up to the period that is priced.
  const stepped = (name, [steps, values], style, last = values.at(-1)) => {
    const trace = line(name, [...dated(steps), next], [...values, last], style);
    return { ...trace, line: { ...trace.line, shape: "hv" } };
  };
  const traces = [history?.ceiling ? stepped("Ceiling", history.ceiling, 1, row.ceiling) : points("Ceiling", [next], [row.ceiling], 1)];
  if (history?.price) traces.push({ ...points("Paid", dated(history.price[0]), history.price[1], 0), marker: { color: "#77818a", size: 4 } });
  if (history?.regular) traces.push(stepped("Regular price", history.regular, 0));
  if (history?.cost) traces.push(stepped(cost, history.cost, 2));
  else if (row.cost != null) traces.push(points(cost, [next], [row.cost * (1 + row.tax_rate)], 2));
  traces.push({ ...points("New price", [next], [row.price], 0), marker: { color: "#000", symbol: "star", size: 14 } });
  chart("price-chart", traces, { yaxis: { tickprefix: plain(list.currency), hoverformat: `,.${decimalsOf(row)}f` } });
}

function drawElasticities(rows) {
  const placed = rows.map((row, place) => ({ ...row, x: row.elasticity, place })).filter((row) => row.x != null);
  const traces = [intervals("Optimised", placed.filter((row) => !row.held), 0), intervals("Held", placed.filter((row) => row.held), 1)];
  chart("elasticity-chart", traces, { ...listOf(rows.map((row) => row.product)), xaxis: { title: { text: "Own-price elasticity" } } });
}

offer("store", ["", ...stores], (store) => store || "All stores");
byId("store").onchange = showStore;
byId("store").closest(".controls").hidden = stores.length < 2;
showStore();
showProduct(lines[0]);
new Table("unpriced-table", { search: "Find a product or a reason", limit: 10 }).show(
  [
    { title: "Product", key: "product" },
    { title: "Stores", key: "stores", format: fixed(0) },
    { title: "Why", key: "reason", className: "prose" },
  ],
  rowsOf(list.unpriced),
);
new Table("gone-table", { search: "Find a product", limit: 10 }).show(
  [
    { title: "Product", key: "product" },
    { title: "Stores", key: "stores", format: fixed(0) },
    { title: "Weeks since it sold", key: "weeks", format: fixed(0) },
  ],
  rowsOf(list.gone),
);
models.show(
  [
    { title: "Product", key: "product" },
    { title: "Elasticity", key: "elasticity", format: signed(2) },
    { title: "Error", key: "std_error", format: fixed(2) },
    { title: "Its own", key: "own_weight", format: (share) => `${fixed(0)(100 * share)}%` },
    { title: "Price changes", key: "price_changes", format: fixed(0) },
    { title: "In a deal", key: "deal_elasticity", format: signed(2) },
    ...(products.some((row) => row.first_stage_f != null) ? [{ title: "First-stage F", key: "first_stage_f", format: fixed(0) }] : []),
    { title: "Held because", key: "held", className: "prose" },
  ],
  products,
);
