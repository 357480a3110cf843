// The first screen: the period at a glance, for the chosen store.
const CAUSES = {
  cost: "the supplier's cost moved",
  ceiling: approval ? "the ceiling or the pledge" : "the ceiling",
  "better price": "a better price",
  target: "to keep the pledged margin",
  rule: "another rule",
  [OWNERS]: "your own price",
};
const EVENTS = {
  "did not reach the till": (number) => `${counted(number, "change")} did not reach the till`,
  "changed by hand": (number) => `${counted(number, "price")} changed by hand`,
  new: (number) => `${count(number)} new on the shelf`,
  ended: (number) => `${count(number)} ended`,
};
/** A bill is over its cap if it passes it by this share, as in prices/weights.py. */
const CAP_ROUNDING = 1e-7;

function card(id, label, value, isAlarming = false) {
  const home = add(byId("glance"), "div", { id, className: isAlarming ? "alarm" : "" });
  add(home, "dt", { textContent: label });
  add(home, "dd", { className: "value", textContent: value });
  return add(home, "dd");
}

function filterLink(parent, textContent, filter) {
  add(parent, "button", { className: "link", textContent, onclick: () => showOnly(filter) });
}

function tagsCard() {
  const detail = card("tags", "Tags to change", `${count(totalOf("up") + totalOf("down"))} of ${count(totalOf("prices"))}`);
  detail.append(`${count(totalOf("up"))} up, and ${count(totalOf("down"))} down.`);
  const causes = add(detail, "ul");
  for (const [cause, words] of Object.entries(CAUSES)) {
    if (totalOf(cause)) filterLink(add(causes, "li"), `${count(totalOf(cause))}: ${words}`, cause);
  }
}

function needsCard() {
  const open = totalOf("open");
  const flagged = totalOf("flagged");
  const detail = card("needs", "Needs a decision", counted(open, "price"), open > 0);
  if (open < flagged) detail.append(`You have decided ${count(flagged - open)} of ${count(flagged)}. `);
  if (flagged) filterLink(detail, "Show them", "flagged");
  else detail.append("The list asks nothing of you.");
}

/** Return whether the prices keep the pledge, in a word and in a sentence. */
function pledgeState() {
  const capped = chosenTotals().filter((totals) => totals.cap != null);
  const above = totalOf("above_ceiling");
  const prices = above ? `${counted(above, "price")} would be above the ceiling.` : "No price is above its ceiling.";
  if (!capped.length) return { word: "has no cap", text: prices, isAlarming: above > 0 };

  const excess = (totals) => totals.basket / totals.cap - 1;
  const worst = capped.reduce((highest, totals) => (excess(totals) > excess(highest) ? totals : highest));
  const over = capped.filter((totals) => excess(totals) > CAP_ROUNDING).length;
  const size = fixed(2)(100 * Math.abs(excess(worst)));
  const isTiny = !/[1-9]/.test(size);
  const gap = over ? `${isTiny ? "just" : `${size}%`} above` : isTiny ? "at" : `${size}% under`;
  const whose = capped.length > 1 ? `In store ${worst.store}, the highest, the` : "The";
  const word = over ? `would break${capped.length > 1 ? ` in ${counted(over, "store")}` : ""}` : "holds";
  return { word, text: `${whose} basket is ${gap} its cap. ${prices}`, isAlarming: over + above > 0 };
}

function drawGlance() {
  byId("glance").replaceChildren();
  tagsCard();
  needsCard();
  const pledge = approval && pledgeState();
  if (pledge) card("pledge", "The pledge", pledge.word, pledge.isAlarming).append(pledge.text);
  const bill = changePct(totalOf("bill_change"), totalOf("bill_now"));
  card("shoppers", "Shoppers pay", bill).append("For what they bought in the last 52 weeks, at regular prices.");
  const earned = changePct(totalOf("earned_change"), totalOf("earned_now"));
  card("earnings", measureName, earned).append(`${signedMoney(totalOf("earned_change"))} a ${list.unit}, by the model's estimate.`);
  if (!pledge) return;
  byId("running").textContent = [
    stores.length > 1 ? byId("store").selectedOptions[0].text : "",
    counted(totalOf("up") + totalOf("down"), "tag"),
    `${count(totalOf("open"))} to decide`,
    `shoppers ${bill}`,
    `${list.measure} ${earned}`,
    `the pledge ${pledge.word}`,
  ].filter(Boolean).join(" · ");
}

const events = once(() => rowsOf(list.events));
const eventTable = once(() => new Table("event-table", { limit: 15, printsAll: false }));

function drawEvents() {
  const store = byId("store").value;
  const its = events().filter((event) => !store || event.store === store);
  const numbers = Object.keys(EVENTS).map((kind) => [kind, its.filter((event) => event.event === kind).length]);
  const said = numbers.filter(([, number]) => number).map(([kind, number]) => EVENTS[kind](number));
  const nothing = "no sign of a price that differs from the approved one, and no new or ended product";
  byId("since").hidden = !approval.has_begun;
  byId("since").querySelector("summary").textContent = `Since the last approval: ${said.join(", ") || nothing}.`;
  eventTable().show(
    [
      { title: "Product", key: "product" },
      ...(stores.length > 1 ? [{ title: "Store", key: "store" }] : []),
      { title: "What happened", key: "event" },
      { title: "Approved", key: "approved_price", format: money },
      { title: "On the shelf", key: "current_price", format: money },
    ],
    its,
  );
}
