// Keeps the keys that are typed while no field is on screen, and gives them to the fields as they come.

import { fill, h } from "../dom.js";
import { keyButton } from "./field-form.js";

/** A picture is painted, and on screen for so long, before an Enter that was typed ahead counts for it. */
const GLIMPSE_MS = 30;

const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, GLIMPSE_MS)));

export class TypeAhead {
  element = h("div", { role: "status" });
  /** Set while a field is awaited. */
  isWaiting = false;
  #keys = [];
  #isStuck = false;
  #playingFor = null;

  constructor(signal) {
    addEventListener("keydown", (event) => this.#take(event), { capture: true, signal });
  }

  get holdsTyping() {
    return this.#keys.some(({ key }) => key !== "Enter");
  }

  #take(event) {
    const isHeld = this.isWaiting || this.#keys.length > 0;
    if (!isHeld || !event.isTrusted || event.target.closest("select, dialog, #gate, #top")) return;
    const isChord = event.metaKey || (event.ctrlKey !== event.altKey && !event.getModifierState("AltGraph"));
    const { key, timeStamp } = event;
    if (key === "Escape") this.clear();
    else if (isChord || !([...key].length === 1 || key === "Enter" || key === "Backspace")) return;
    else if (event.target.closest("a, button") && !this.#keys.length && (key === "Enter" || key === " "))
      return;
    else if (!event.repeat) this.#keys.push({ key, timeStamp });
    event.preventDefault();
    event.stopPropagation();
    this.#draw();
  }

  clear() {
    [this.#keys, this.#isStuck] = [[], false];
    this.#draw();
  }

  #draw() {
    const typed = this.#keys.map(({ key }) => ({ Enter: " ⏎ ", Backspace: "⌫" })[key] ?? key).join("");
    const words = this.#isStuck
      ? "Not saved, since it is not clear which fields this was meant for: "
      : "Typed ahead: ";
    const drop = keyButton("Drop it", "Esc", () => this.clear());
    fill(
      this.element,
      this.holdsTyping && h("p.notice", { class: this.#isStuck && "bad" }, words + typed, drop),
    );
  }

  /** Keys stay held until the clerk drops them: the rest of a value must not be saved as all of it. */
  refuse() {
    if (!this.holdsTyping) return this.clear();
    this.#isStuck = true;
    this.#draw();
  }

  /** Plays one value into a field's form. `isExpected(time)` says whether the field was next in line by then. */
  async play(form, { isExpected, skip }) {
    this.#playingFor = form;
    // An Enter alone would confirm a reading that nobody has seen.
    if (!this.holdsTyping) return this.clear();
    if (this.#isStuck || !isExpected(this.#keys[0].timeStamp)) return this.refuse();
    await painted();
    if (this.#playingFor !== form || !form.element.isConnected) return;
    const end = this.#keys.findIndex(({ key }) => key === "Enter");
    const keys = this.#keys.splice(0, end < 0 ? Infinity : end + 1).map(({ key }) => key);
    this.#draw();
    // That field stays open, and the values after it still reach their own.
    if (end === 0) return skip();
    for (const key of keys) form.editor.press(key);
    if (form.element.isConnected) this.refuse();
  }
}
