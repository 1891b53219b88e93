// An assignment's page: boxes for the written answers, a cell for rough work, and the download.
import { Cell } from "./cell.js";
import { NOT_SAVED, followEdits, load, save } from "./saved.js";
import { button, element, guideLink, isServed, page, root } from "./site.js";

const blankAddress = new URL(`_sources/${page}.ipynb`, root).href;

/** Put a box in place of each "YOUR ANSWER HERE", and return the boxes by their cells' ids. */
function answerBoxes(written, article) {
  const boxes = new Map();
  for (const { id, source } of written) {
    const place = [...article.querySelectorAll("p")].find((p) => p.textContent === source);
    const heading = place.closest("section").querySelector("h1, h2, h3").firstChild.textContent;
    const warning = element("p", { role: "status" });
    const box = element("textarea", {
      className: "written-answer",
      ariaLabel: `Your answer to ${heading}`,
      placeholder: "Your answer, in Markdown. Put formulas between dollar signs.",
      rows: 8,
      value: load("edit", page, id) ?? "",
      oninput: () => {
        warning.textContent = save("edit", page, id, box.value || null) ? "" : NOT_SAVED;
      },
    });
    followEdits(page, id, (text) => (box.value = text ?? ""));
    place.replaceWith(box, warning);
    boxes.set(id, box);
  }
  return boxes;
}

function scratchCell(notebook) {
  const entry = { id: "rough-work", source: "# Try your functions here.\n", role: "scratch" };
  const code = element("div", { className: "highlight" }, element("pre", {}, entry.source));
  const input = element("div", { className: "cell_input docutils container" }, code);
  const node = element("div", { id: `code-${entry.id}`, className: "cell docutils container" }, input);
  entry.cell = new Cell(entry, node, notebook);
  notebook.push(entry);
  return node;
}

/** Fill in the notebook that the lecturer gave out, so that every cell keeps its metadata. */
async function filledIn(notebook, boxes) {
  const response = await fetch(blankAddress, { cache: "no-cache" });
  if (!response.ok) throw new Error(`The server gave the status ${response.status}.`);
  const blank = await response.json();
  const answers = new Map();
  for (const { id, role, cell } of notebook) {
    if (role !== "scratch" && cell?.code?.isEdited) answers.set(id, cell.code.text);
  }
  for (const [id, box] of boxes) {
    if (box.value.trim()) answers.set(id, box.value);
  }
  for (const [id, text] of answers) {
    const cell = blank.cells.find((other) => other.id === id);
    if (!cell) throw new Error("The assignment has changed. Reload the page.");
    cell.source = text;
  }
  return { text: JSON.stringify(blank, null, 1), answered: answers.size };
}

async function download(notebook, boxes, status) {
  try {
    const { text, answered } = await filledIn(notebook, boxes);
    const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
    element("a", { href, download: `${page.split("/").at(-1)}.ipynb` }).click();
    const asked = boxes.size + notebook.filter(({ role }) => role === "answer").length;
    status.textContent = `Downloaded, with ${answered} of the ${asked} answers filled in.`;
  } catch (error) {
    status.textContent = `Nothing was downloaded. ${error.message}`;
    status.scrollIntoView({ block: "center" });
  }
}

export function setUpAssignment(notebook, written) {
  if (!isServed) return;
  const article = document.querySelector("article.bd-article");
  const boxes = answerBoxes(written, article);
  const status = element("span", { className: "status", role: "status" });
  const handIn = (event) => {
    event.preventDefault();
    download(notebook, boxes, status);
  };
  const advice =
    "You can do this assignment in the page. Your work is kept in this browser alone, so " +
    "download it as you go: the button is at the end. SciPy does not run here. See ";
  const note = element("p", { className: "in-page-note" }, advice, guideLink(), ".");
  article.querySelector("h1").after(note);
  article.querySelector("section").append(
    element("h2", {}, "Rough work"),
    element("p", {}, "This cell can use everything above. It is not handed in."),
    scratchCell(notebook),
    element("h2", {}, "Hand in"),
    element("div", { className: "run-bar" }, button("Download my notebook", handIn), status),
  );
  // The theme's own button would give the blank notebook, which a student might then hand in.
  for (const link of document.querySelectorAll("a")) {
    if (link.href === blankAddress) link.addEventListener("click", handIn);
  }
}
