// What a reader can take away from a view: its sentence, its link, its figures and its picture.

function save(name, address) {
  add(document.body, "a", { download: name, href: address }).click();
  document.body.lastChild.remove();
}

/** Text that a spreadsheet would run as a formula gets an apostrophe. The mark at the start tells Excel the encoding. */
function csvOf(rows) {
  const cell = (value) => (typeof value === "string" ? `"${value.replace(/^(\s*[=+\-@]|[\t\r])/, "'$1").replaceAll('"', '""')}"` : (value ?? ""));
  const names = Object.keys(rows[0] ?? {});
  return "\ufeff" + [names, ...rows.map((row) => names.map((name) => cell(row[name])))].map((cells) => cells.join(",") + "\n").join("");
}

/** A picture travels alone, so it carries its title and its source. */
function pictureOf({ title, note, traces, layout }) {
  const wrapped = (text, width) => text.match(new RegExp(`\\S.{0,${width}}(?=\\s|$)|\\S{1,${width}}`, "g")).map(plain);
  const [heading, foot] = [wrapped(title, 88), wrapped(note, 140)], height = layout.height + 24 * heading.length + 18 * foot.length;
  const figure = {
    font: { family: "sans-serif", size: 14, color: "#1c2329" }, margin: { t: 56 + 24 * heading.length, r: 40, b: 70 + 18 * foot.length },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" }, ...layout, height,
    title: { text: `<b>${heading.join("<br>")}</b>`, x: 0.02, y: 1 - 20 / height, yanchor: "top", font: { size: 18 } },
    annotations: [{ text: foot.join("<br>"), xref: "paper", yref: "paper", x: 1, y: 0, xanchor: "right", yanchor: "top", yshift: -55, align: "right", showarrow: false, font: { size: 12 } }],
  };
  return Plotly.toImage({ data: traces, layout: figure }, { format: "png", width: 1000, height, scale: 2 });
}

async function copy(text, done = "Copied.") {
  try {
    await navigator.clipboard.writeText(text);
    return done;
  } catch {
    return `This browser allows no copying. Select this instead: ${text}`;
  }
}

/** `current` gives the view as it stands: its name, sentence, link, rows and picture. */
function offerToTake(section, current) {
  // The address of a file on this computer is of no use to anyone else.
  const isOnThisComputer = location.protocol === "file:";
  if (isOnThisComputer) section.querySelector("[data-take=link]").textContent = "Copy directions";
  const takers = {
    sentence: (view) => copy(view.sentence),
    link: (view) => (isOnThisComputer ? copy(view.directions, "Copied. Send this page's file with them.") : copy(view.link)),
    csv: (view) => save(`${view.name}.csv`, URL.createObjectURL(new Blob([csvOf(view.rows)], { type: "text/csv" }))),
    picture: async (view) => save(`${view.name}.png`, await pictureOf(view.picture)),
  };
  for (const button of section.querySelectorAll("[data-take]")) {
    button.onclick = async () => (section.querySelector("[role=status]").textContent = (await takers[button.dataset.take](current())) ?? "Saved.");
  }
}
