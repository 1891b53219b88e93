// Typeset the formulas of each answer apart from all the others.
"use strict";

// No package that makes links, sets styles or loads files is among these.
const PACKAGES = [
  "base", "ams", "amscd", "boldsymbol", "braket", "cancel", "cases", "color", "configmacros",
  "mathtools", "newcommand", "noundefined", "textmacros",
];
const MACROS = { bm: ["\\boldsymbol{#1}", 1], mathbbm: ["\\mathbb{#1}", 1], require: ["", 1] };
// Even plain TeX can set these, through \mmlToken.
const FORBIDDEN = ["href", "style", "class", "id", "fontfamily", "fontweight", "fontstyle"];
const COLOURS = ["color", "background", "mathcolor", "mathbackground"];

function disarm({ data }) {
  data.root.walkTree((node) => {
    const attributes = node.attributes?.getAllAttributes() ?? {};
    for (const name of FORBIDDEN) delete attributes[name];
    for (const name of COLOURS) {
      if (!/^#?\w+$/.test(attributes[name])) delete attributes[name];
    }
  });
}

// A reader of its own keeps one student's \newcommand out of the next one's answer.
function newTypesetter() {
  const reader = new MathJax._.input.tex_ts.TeX({
    packages: PACKAGES,
    macros: MACROS,
    formatError(_, error) {
      throw new Error(error.message);
    },
  });
  reader.postFilters.add(disarm);
  const options = { InputJax: reader, OutputJax: MathJax.startup.output };
  return MathJax._.mathjax.mathjax.document(document, options);
}

function typeset(text) {
  const typesetter = newTypesetter();
  for (const formula of text.querySelectorAll(".formula")) {
    const display = formula.classList.contains("displayed");
    try {
      formula.replaceChildren(typesetter.convert(formula.textContent, { display }));
    } catch (error) {
      formula.classList.add("not-typeset");
      formula.title = error.message;
    }
  }
}

async function typesetAll() {
  document.head.append(MathJax.svgStylesheet());
  for (const text of document.querySelectorAll(".text")) {
    typeset(text);
    await new Promise((resume) => setTimeout(resume)); // the first answers can be read meanwhile
  }
  document.body.dataset.typeset = "done";
}

window.MathJax = {
  options: { enableMenu: false },
  startup: {
    typeset: false,
    pageReady: typesetAll,
  },
};
