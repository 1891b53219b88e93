// One cell's code: shown as the book has it, until the reader asks to edit it.
import { followEdits, load, save } from "./saved.js";
import { asset, page } from "./site.js";

export class Code {
  isSaved = true;
  #opening = null;

  /** `box` holds the book's own rendering of the code. */
  constructor({ id, source }, box, { onChange, onRun }) {
    Object.assign(this, { id, original: source, box, onChange, onRun });
    this.text = load("edit", page, id) ?? source;
    followEdits(page, id, (text) => this.#follow(text ?? source));
  }

  async #follow(text) {
    this.text = text;
    this.onChange();
    const editor = await this.open();
    editor.replace(this.text);
  }

  get isEdited() {
    return this.text !== this.original;
  }

  /** Return the editor, which takes the place of the plain code the first time. */
  open() {
    this.#opening ??= this.#open().catch((error) => {
      this.#opening = null;
      throw error;
    });
    return this.#opening;
  }

  async #open() {
    // What is shown must be what would run, even if the editor cannot be loaded.
    if (this.isEdited) this.box.querySelector("pre").textContent = this.text;
    const { openEditor } = await import(asset("editor.js"));
    this.box.replaceChildren();
    const onChange = (text) => {
      if (text === this.text) return; // it came from another tab
      this.text = text;
      this.isSaved = save("edit", page, this.id, this.isEdited ? text : null);
      this.onChange();
    };
    return openEditor({ parent: this.box, text: this.text, onChange, onRun: this.onRun });
  }
}
