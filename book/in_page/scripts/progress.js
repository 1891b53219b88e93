// Which marked exercises the reader has solved: on each exercise, in the menu, and as a table.
/* global MARKED */ // the build gives the ids of each page's exercises
import { load, save } from "./saved.js";
import { address, button, element, page, pageAt } from "./site.js";

const solvedOn = (name) => MARKED[name].filter((id) => load("solved", name, id));
const menu = () =>
  [...document.querySelectorAll(".bd-links a.reference")]
    .map((link) => [pageAt(link.href), link])
    .filter(([name]) => name in MARKED);

function onExercises() {
  for (const id of MARKED[page] ?? []) {
    const title = document.getElementById(`code-${id}`).closest(".exercise").firstElementChild;
    const [className, text] = load("solved", page, id)
      ? ["tally complete", "✓ Solved"]
      : ["tally", "Marked here"];
    title.append(element("span", { className }, text));
  }
}

function inMenu() {
  for (const [name, link] of menu()) {
    const [solved, all] = [solvedOn(name).length, MARKED[name].length];
    const className = solved === all ? "tally complete" : "tally";
    const meaning = element("span", { className: "visually-hidden" }, " exercises solved");
    if (solved) link.append(element("span", { className }, `${solved}/${all}`, meaning));
  }
}

function forget() {
  if (!confirm("Forget which exercises you have solved? What you typed stays.")) return;
  for (const [name, ids] of Object.entries(MARKED)) {
    for (const id of ids) save("solved", name, id, null);
  }
  showProgress();
}

function asTable(place) {
  const row = (tag, ...cells) => element("tr", {}, ...cells.map((x) => element(tag, {}, x)));
  const rows = menu().map(([name, link]) => {
    const title = element("a", { href: `${address(name)}#exercises` }, link.textContent);
    return row("td", title, `${solvedOn(name).length} of ${MARKED[name].length}`);
  });
  const solved = Object.keys(MARKED).flatMap(solvedOn).length;
  const all = Object.values(MARKED).flat().length;
  const head = element("thead", {}, row("th", "Chapter", "Solved"));
  place.replaceChildren(
    element("p", {}, `You have solved ${solved} of the ${all} marked exercises.`),
    element("table", { className: "table" }, head, element("tbody", {}, ...rows)),
    element("div", { className: "run-bar" }, button("Forget my progress", forget)),
  );
}

export function showProgress() {
  document.querySelectorAll(".tally").forEach((old) => old.remove());
  document.querySelectorAll(".reader-progress").forEach(asTable);
  onExercises();
  inMenu();
}

export function markSolved(id) {
  save("solved", page, id, "yes");
  showProgress();
}
