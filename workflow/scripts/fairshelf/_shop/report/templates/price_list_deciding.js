// The controls by which the owner decides: for a row, for a family, or for all that are shown.
const MOST_UNDONE = 50;
const earlierDecisions = [];
/** The field that is being typed in. All its keystrokes are undone as one. */
let typingIn = null;

const say = (text) => (byId("said").textContent = text);

/** Add the stores that the till gives the same price, since `approve` would refuse to part them. */
function withSharedPrices(some) {
  const all = new Set(some);
  const done = new Set();
  for (const row of some) {
    const key = row.shared_price == null ? null : `${row.item} ${row.shared_price}`;
    if (!key || done.has(key)) continue;
    done.add(key);
    for (const other of rowsOfProducts()[row.item].values()) if (other.shared_price === row.shared_price) all.add(other);
  }
  return all;
}

/** A null decision clears theirs. */
function decide(some, decision, field = null) {
  if (!field || field !== typingIn) earlierDecisions.push(new Map(decisions));
  earlierDecisions.splice(0, earlierDecisions.length - MOST_UNDONE);
  typingIn = field;
  const all = withSharedPrices(some);
  for (const row of all) {
    if (decision) decisions.set(row, decision);
    else decisions.delete(row);
  }
  say(all.size > some.length ? "The till has one price for several stores, so that is decided for them all." : "");
  afterDecisions();
  remember();
}

function afterDecisions() {
  findTotals();
  drawGlance();
  byId("undo").disabled = !earlierDecisions.length;
  const isWhole = (line) => line.rows.every((row) => decisions.get(row) === decisions.get(line.first));
  if (visibleLines.every(isWhole)) return visibleLines.forEach(refreshLine);
  // A line's stores now have different decisions.
  const focused = visibleLines.find((line) => line.element.contains(document.activeElement));
  priceTable.draw({ rows: linesOf(filteredRows) });
  focusOn(visibleLines.find((line) => line.first === focused?.first));
}

function undo() {
  if (!earlierDecisions.length) return;
  decisions = earlierDecisions.pop();
  typingIn = null;
  say("");
  afterDecisions();
  remember();
}

/** Accepting many at once must not believe a doubtful cost, nor end a decision of an earlier week. */
function decideForMany(some, decision) {
  const isAccept = decision?.choice === "accept";
  const isDoubted = (row) => isAccept && row.doubtedCost;
  const stands = (row) => isAccept && row.is_standing && !row.attention && !decisions.has(row);
  const chosen = some.filter((row) => !isDoubted(row) && !stands(row));
  decide(chosen, decision);
  const doubted = some.filter((row) => isDoubted(row) && !decisions.has(row)).length;
  const verb = { accept: "Accepted", keep: "Kept", set: "Set" }[decision?.choice] ?? "Cleared";
  const left = doubted ? ` Decide on the ${counted(doubted, "doubtful cost")} one by one.` : "";
  say(`${verb} ${counted(withSharedPrices(chosen).size, "price")}.${left}`);
}

const familyMembers = once(() => {
  const members = new Map();
  products.forEach(({ family }, item) => family && members.set(family, [...(members.get(family) ?? []), item]));
  return members;
});
const familyOf = (line) => familyMembers().get(line.first.product.family) ?? [];

function decideForFamily(line) {
  const members = familyOf(line).flatMap((item) => line.rows.map((row) => rowsOfProducts()[item].get(row.store)));
  if (members.length) decideForMany(members.filter(Boolean), decisions.get(line.first) ?? { choice: "accept" });
}

/** A price that needs a decision has a row for each store, and the answer is often the same for them all. */
const askedElsewhere = (line) => (line.first.attention ? [...rowsOfProducts()[line.first.item].values()].filter((row) => row.attention) : []);

function decideForOtherStores(line) {
  const asked = askedElsewhere(line);
  if (asked.length < 2) return;
  if (!decisions.has(line.first)) return say("Decide on this row first.");
  decide(asked, decisions.get(line.first));
  say(`Decided the same in ${counted(asked.length, "store")}.`);
}

function fillControls(cell, line) {
  const current = () => decisions.get(line.first);
  const terms = () => ({ until: current()?.until, note: current()?.note });
  const name = [line.label, line.where].filter(Boolean).join(", ");
  const buttons = add(cell, "div", { className: "buttons", role: "group", ariaLabel: name });
  const choiceButton = (textContent, decisionOf) => {
    const isChosen = () => current()?.choice === decisionOf().choice;
    const button = add(buttons, "button", { textContent, onclick: () => decide(line.rows, isChosen() ? null : decisionOf()) });
    return { button, isChosen, choose: () => decide(line.rows, decisionOf()) };
  };
  line.accept = choiceButton(line.first.doubtedCost ? "Accept cost" : "Accept", () => ({ choice: "accept" }));
  line.keep = choiceButton("Keep", () => ({ choice: "keep", ...terms() }));

  const price = add(buttons, "input", { className: "price", inputMode: "decimal", placeholder: "Price", ariaLabel: `Your price for ${name}` });
  price.oninput = () => decide(line.rows, price.value.trim() ? { choice: "set", typed: price.value, ...terms() } : null, price);
  const warning = add(cell, "p", { className: "warning", ariaLive: "polite" });
  const termFields = add(cell, "div", { className: "terms" });
  const termField = (title, key, more) => {
    const field = add(add(termFields, "label", { textContent: title }), "input", { className: key, ...more });
    field.oninput = () => decide(line.rows, { ...current(), [key]: field.value }, field);
    return field;
  };
  const fields = { typed: price, until: termField("Until", "until", { type: "date", min: approval.day }), note: termField("Note", "note") };
  if (familyOf(line).length > 1) {
    const textContent = `Same for its family of ${familyOf(line).length}`;
    add(cell, "button", { className: "link family", textContent, onclick: () => decideForFamily(line) });
  }
  if (askedElsewhere(line).length > 1) {
    const textContent = `Same in all ${askedElsewhere(line).length} stores that ask`;
    add(cell, "button", { className: "link stores", textContent, onclick: () => decideForOtherStores(line) });
  }

  line.refreshControls = () => {
    for (const { button, isChosen } of [line.accept, line.keep]) button.ariaPressed = isChosen();
    for (const [key, field] of Object.entries(fields)) if (field !== typingIn) field.value = current()?.[key] ?? "";
    termFields.hidden = !current() || current().choice === "accept";
    warning.textContent = warningsOf(line.rows).join(" ");
  };
}

function focusOn(line) {
  line?.accept.button.focus({ preventScroll: true });
  line?.element.scrollIntoView({ block: "nearest" });
}

function moveFrom(place, by) {
  if (place + by === visibleLines.length && priceTable.hasMore) priceTable.more.click();
  focusOn(visibleLines[place + by]);
}

byId("price-table").addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || target.matches(".terms input")) return;
  const place = visibleLines.findIndex((line) => line.element.contains(target));
  const line = visibleLines[place];
  const actions = { arrowdown: () => moveFrom(place, 1), arrowup: () => moveFrom(place, -1) };
  if (target.matches(".price")) {
    actions.enter = actions.arrowdown;
    actions.escape = () => focusOn(line);
  } else if (line && /^[\d.,]$/.test(key)) {
    // The key then lands in the field, in place of what it had.
    line.element.querySelector(".price").focus();
    line.element.querySelector(".price").select();
  } else if (line) {
    Object.assign(actions, { a: line.accept.choose, k: line.keep.choose, u: undo });
    Object.assign(actions, { f: () => decideForFamily(line), s: () => decideForOtherStores(line) });
  }
  if (!actions[key.toLowerCase()]) return;
  event.preventDefault();
  actions[key.toLowerCase()]();
});
byId("price-table").addEventListener("focusout", () => (typingIn = null));

/** Keeping a price that is not in question would hold it for weeks, for no reason. */
const inQuestion = () => filteredRows.filter((row) => row.attention || row.change_cause || decisions.has(row));
const bulkTerms = () => ({ until: byId("bulk-until").value, note: byId("bulk-note").value });
byId("bulk-until").min = approval.day;
byId("accept-all").onclick = () => decideForMany(inQuestion(), { choice: "accept" });
byId("keep-all").onclick = () => decideForMany(inQuestion(), { choice: "keep", ...bulkTerms() });
byId("clear-all").onclick = () => decideForMany(filteredRows.filter((row) => decisions.has(row)), null);
byId("set-all").onclick = () => {
  const typed = byId("bulk-price").value;
  if (filteredRows.some((row) => parsedPrice(typed, row) == null)) return say("Give the price to set them to.");
  decideForMany(filteredRows, { choice: "set", typed, ...bulkTerms() });
};
byId("undo").onclick = undo;
