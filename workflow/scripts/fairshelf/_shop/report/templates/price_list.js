const list = stored("prices-data");
const money = (value) => list.currency + (/\p{L}$/u.test(list.currency) ? " " : "") + fixed(2)(value);
const prices = new Table("price-table", { search: "Find a product or a rule", limit: 25, onShow: drawPrices });
const models = new Table("elasticity-table", { search: "Find a product", limit: 25, onShow: drawElasticities });

function showStore() {
  const rows = list.rows.filter((row) => (row.store ?? "") === byId("store").value);
  const range = (row) => `${signed(2)(row.low)} to ${signed(2)(row.high)}`;
  prices.show(
    [
      { title: "Product", key: "product" },
      { title: "Now", key: "current_price", format: money },
      { title: "New", key: "price", format: money },
      { title: "Change", key: "change_pct", format: signed(1, "%") },
      { title: "Ceiling", key: "ceiling", format: money },
      { title: "Reason", key: "reason", className: "prose" },
      { title: "Units", key: "units_change", format: signed(1) },
      { title: list.measure === "profit" ? `Profit (${list.currency})` : `Revenue (${list.currency})`, key: "change", format: signed(2) },
      { title: "95% range", key: "range", className: "unbroken" },
    ],
    rows.map((row) => ({ ...row, product: row.name ? `${row.name} (${row.product})` : row.product, range: row.low == null ? null : range(row) })),
  );
}

function drawPrices(rows) {
  const places = rows.map((_, place) => place), hover = { hoverinfo: "x+name" };
  const traces = [
    points("New price", rows.map((row) => row.change_pct), places, 0, hover),
    points("Ceiling", rows.map((row) => 100 * (row.ceiling / row.current_price - 1)), places, 1, hover),
  ];
  traces[1].marker = { symbol: "line-ns-open", size: 18, color: COLOURS[1], line: { width: 3 } };
  const xaxis = { title: { text: "Against today's price" }, ticksuffix: "%", hoverformat: "+.1f" };
  chart("price-chart", traces, { ...listOf(rows.map((row) => row.product)), xaxis });
}

function drawElasticities(rows) {
  const placed = rows.map((row, place) => ({ ...row, x: row.elasticity, place })).filter((row) => row.x != null);
  const traces = [intervals("Optimised", placed.filter((row) => !row.held), 0), intervals("Held", placed.filter((row) => row.held), 1)];
  chart("elasticity-chart", traces, { ...listOf(rows.map((row) => row.product)), xaxis: { title: { text: "Own-price elasticity" } } });
}

const stores = unique(list.rows.map((row) => row.store ?? "")).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
offer("store", stores);
byId("store").onchange = showStore;
byId("store").closest(".controls").hidden = stores.length < 2;
showStore();
models.show(
  [
    { title: "Product", key: "product" },
    { title: "Elasticity", key: "elasticity", format: signed(2) },
    { title: "Error", key: "std_error", format: fixed(2) },
    ...(list.products.some((row) => row.first_stage_f != null) ? [{ title: "First-stage F", key: "first_stage_f", format: fixed(0) }] : []),
    { title: "Model's miss (%)", key: "model_wape", format: fixed(0) },
    { title: "Naive's miss (%)", key: "naive_wape", format: fixed(0) },
    { title: "Held because", key: "held", className: "prose" },
  ],
  list.products,
);
