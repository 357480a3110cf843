// The tables under "More detail". Each is made when it is first unfolded.
const evidence = once(() => stored("evidence-data"));

function whenUnfolded(id, draw) {
  byId(id).addEventListener("toggle", draw, { once: true });
}

function drawElasticities(shown) {
  const placed = shown.map((row, place) => ({ ...row, x: row.elasticity, place })).filter((row) => row.x != null);
  const traces = [intervals("Optimised", placed.filter((row) => !row.held), 0), intervals("Held", placed.filter((row) => row.held), 1)];
  chart("elasticity-chart", traces, { ...listOf(shown.map((row) => row.product)), xaxis: { title: { text: "Own-price elasticity" } } });
}

whenUnfolded("unpriced", () => {
  new Table("unpriced-table", { search: "Find a product or a reason", limit: 10, printsAll: false }).show(
    [
      { title: "Product", key: "product" },
      { title: "Stores", key: "stores", format: count },
      { title: "Why", key: "reason", className: "prose" },
    ],
    rowsOf(evidence().unpriced),
  );
});

whenUnfolded("gone", () => {
  new Table("gone-table", { search: "Find a product", limit: 10, printsAll: false }).show(
    [
      { title: "Product", key: "product" },
      { title: "Stores", key: "stores", format: count },
      { title: "Weeks since it sold", key: "weeks", format: count },
    ],
    rowsOf(evidence().gone),
  );
});

whenUnfolded("elasticities", () => {
  const fitted = rowsOf(evidence().products);
  new Table("elasticity-table", { search: "Find a product", limit: 15, onShow: drawElasticities }).show(
    [
      { title: "Product", key: "product" },
      { title: "Elasticity", key: "elasticity", format: signed(2) },
      { title: "Error", key: "std_error", format: fixed(2) },
      { title: "Its own", key: "own_weight", format: (share) => wholePercent(100 * share) },
      { title: "Price changes", key: "price_changes", format: count },
      { title: "In a deal", key: "deal_elasticity", format: signed(2) },
      ...(fitted.some((row) => row.first_stage_f != null) ? [{ title: "First-stage F", key: "first_stage_f", format: count }] : []),
      { title: "Held because", key: "held", className: "prose" },
    ],
    fitted,
  );
});
