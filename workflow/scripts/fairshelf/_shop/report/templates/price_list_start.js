// Fills the page in.
function drawChosenStore() {
  drawGlance();
  if (approval) drawEvents();
  drawTable();
}

const categories = unique(products.map((product) => product.category).filter(Boolean)).sort(inOrder);
const isOffered = (filter) => !(filter in CAUSES) || (filter === OWNERS && approval) || list.stores.some((totals) => totals[filter]);
offer("store", unique(["", ...stores]), (store) => (store ? `Store ${store}` : "All stores"));
offer("category", ["", ...categories], (category) => category || "All");
offer("show", Object.keys(FILTERS).filter((filter) => isOffered(filter) || (filter === "cost" && approval)), (filter) => FILTERS[filter][0]);
byId("store").closest(".controls").hidden = stores.length < 2;
byId("category").closest("label").hidden = categories.length < 2;
byId("store").onchange = drawChosenStore;
byId("find").oninput = byId("show").onchange = byId("category").onchange = drawTable;
addEventListener("beforeprint", drawPrinted);
matchMedia("print").addEventListener("change", (media) => media.matches && drawPrinted());

if (approval) {
  recall();
  byId("undo").disabled = true;
}
findTotals();
drawChosenStore();
