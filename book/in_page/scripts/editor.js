// CodeMirror, set up to look like the book's other code. It is loaded at the first edit.
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import { HighlightStyle, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { EditorView, keymap } from "@codemirror/view";
import { tags } from "@lezer/highlight";

// These are Pygments' classes, so the theme colours them, in the light and in the dark.
const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.bool, tags.null], class: "k" },
  { tag: tags.comment, class: "c1" },
  { tag: tags.string, class: "s2" },
  { tag: tags.number, class: "mi" },
  { tag: tags.operator, class: "o" },
  { tag: tags.function(tags.definition(tags.variableName)), class: "nf" },
]);

export function openEditor({ parent, text, onChange, onRun }) {
  const run = () => {
    onRun();
    return true;
  };
  const view = new EditorView({
    parent,
    doc: text,
    extensions: [
      keymap.of([{ key: "Shift-Enter", run }, indentWithTab, ...defaultKeymap, ...historyKeymap]),
      history(),
      pythonLanguage,
      indentUnit.of("    "),
      indentOnInput(),
      syntaxHighlighting(colours),
      EditorView.contentAttributes.of({
        "aria-label": "Python code. Shift-Enter runs it. Escape and then Tab leaves it.",
        tabindex: "0",
      }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) onChange(update.state.doc.toString());
      }),
    ],
  });
  // Or the site's shortcuts would take some keys: a slash opens the search.
  view.dom.addEventListener("keydown", (event) => event.stopPropagation());
  return {
    replace(insert) {
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } });
    },
    /** Put the cursor at a point of the screen, or else select a starter's three dots. */
    focus(point) {
      const dots = view.state.doc.toString().indexOf("...");
      const anchor = point && view.posAtCoords(point);
      if (dots >= 0 && (!point || (dots - 1 <= anchor && anchor <= dots + 4))) {
        view.dispatch({ selection: { anchor: dots, head: dots + 3 } });
      } else if (anchor) {
        view.dispatch({ selection: { anchor } });
      }
      view.focus();
    },
  };
}
