// Keeps the decisions across a reload, and writes the file that `fairshelf approve` takes.

/** Next week's page has the same address. What is stored names its list, and is passed over by any other. */
const STORAGE_KEY = `fairshelf decisions ${location.pathname}`;
const THIS_LIST = `${approval.list} ${approval.digest}`;

function remember() {
  const places = new Map();
  for (const [row, decision] of decisions) {
    if (!places.has(decision)) places.set(decision, []);
    places.get(decision).push(row.place);
  }
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify({ list: THIS_LIST, decisions: [...places] }));
  } catch {
    say("This browser cannot remember these decisions. Save them before you close the page.");
  }
}

function recall() {
  decisions = new Map();
  try {
    const kept = JSON.parse(localStorage.getItem(STORAGE_KEY));
    if (kept?.list !== THIS_LIST) return;
    for (const [decision, places] of kept.decisions) for (const place of places) decisions.set(rows[place], decision);
  } catch {
    // The browser allows no storage, which `remember` will say.
  }
}

// The same page may be open in another tab.
addEventListener("storage", (event) => {
  if (event.key !== STORAGE_KEY || !event.newValue?.includes(THIS_LIST)) return;
  recall();
  afterDecisions();
});

/** An apostrophe keeps a spreadsheet from running text as a formula. `approve` takes it off. */
const csvCell = (text) => `"${text.replace(/^(\s*[=+\-@]|[\t\r])/, "'$1").replaceAll('"', '""')}"`;

function decisionsFile() {
  const lines = [["store", "product", "decision", "price", "until", "note", "list"]];
  for (const [row, { choice, typed, until, note }] of [...decisions].sort(([a], [b]) => a.place - b.place)) {
    // Exactly three decimals could be read as thousands.
    const price = choice === "set" ? String(parsedPrice(typed, row)).replace(/\.\d{3}$/, "$&0").replace(".", approval.decimal) : "";
    lines.push([row.store, row.product.product, choice, price, until ?? "", note ?? "", approval.list]);
  }
  return `\ufeff${lines.map((cells) => cells.map(csvCell).join(",")).join("\r\n")}\r\n`;
}

/** Other decisions get another name. A browser would add "(1)" to the same one, and the command take the old file. */
function nameOf(text) {
  let hash = 0;
  for (let place = 0; place < text.length; place++) hash = (Math.imul(hash, 31) + text.charCodeAt(place)) >>> 0;
  return `decisions-${approval.day}-${hash.toString(36)}.csv`;
}

function showFaults() {
  byId("store").value = "";
  drawChosenStore();
  showOnly("faulty");
}

function save() {
  const faulty = [...decisions.keys()].filter(faultOf).length;
  if (faulty) {
    showFaults();
    return say(`Nothing was saved. Mend the ${counted(faulty, "decision")} shown first.`);
  }
  const text = decisionsFile();
  const name = nameOf(text);
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();

  const open = [...totalsByStore.values()].reduce((sum, totals) => sum + totals.open, 0);
  byId("command").textContent = `fairshelf approve --decisions ~/Downloads/${name}${open ? " --all" : ""}${approval.flags}`;
  const undecided = open ? ` You have left ${count(open)} that the list asks about, so the command has --all, which takes those as they are.` : "";
  byId("saved-text").textContent = `The file has your decisions on ${counted(decisions.size, "price")}, and the rest are accepted.${undecided}`;
  say("");
  byId("saved").showModal();
}

byId("save").onclick = save;
