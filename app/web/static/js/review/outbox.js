// Answers on their way to the server. They go out in order and stay in the browser's storage until the
// server has them, so nobody waits for the network, and neither a lost connection nor a reload loses one.

import { send, session } from "../api.js";
import { randomKey } from "../dom.js";

const PREFIX = "inkrow-answer-1 ";
const AT_A_TIME = 50;
const PATIENCE_MS = 20_000;
const PAUSES_MS = [300, 600, 1200, 2500, 5000];

const person = () => `${session.person_id} ${session.name}`;

class Outbox extends EventTarget {
  /** Why the last try to send failed, if it did. */
  trouble = null;
  // Each is {key, person, item, answer}, and also has `refusal` once the server has turned it down.
  #entries = [];
  // The server knows an answer that is sent twice by its desk and number.
  #desk = randomKey();
  #count = 0;
  #callers = new Map();
  #revisions = new Map();
  #isSending = false;

  get waiting() {
    return this.#entries.filter((entry) => entry.person === person() && !entry.refusal);
  }

  get refused() {
    return this.#entries.filter((entry) => entry.person === person() && entry.refusal);
  }

  /** Whether closing the window would lose something, because the browser's storage is full or off. */
  get isFragile() {
    return this.#entries.some((entry) => entry.isUnstored);
  }

  /** Whether the server, in giving this field out, cannot have known of the latest answer to it. */
  isAheadOf(item) {
    const isHeld = this.#entries.some((entry) => entry.person === person() && isSame(entry.item, item));
    return isHeld || item.field.revision < this.#revisions.get(place(item));
  }

  /** Takes up what an earlier window left behind. */
  start() {
    const known = new Set(this.#entries.map((entry) => entry.key));
    const left = storedEntries().filter((entry) => !known.has(entry.key));
    this.#entries.unshift(...left.sort((a, b) => a.key.localeCompare(b.key, "en")));
    this.#changed();
  }

  /** Gives the server's outcome in the end: {field, code, detail}. Until then `item.field` is a guess. */
  add(item, answer) {
    for (const entry of this.refused) if (isSame(entry.item, item)) this.#remove(entry);
    const { form_id, name, file, page, template, template_version, blind, field } = item;
    const number = ++this.#count;
    const entry = {
      key: `${PREFIX}${Date.now()} ${String(number).padStart(9, "0")} ${this.#desk}`,
      person: person(),
      item: { form_id, name, file, page, template, template_version, blind, field },
      answer: { form_id, name, revision: field.revision, desk: this.#desk, number, ...answer },
    };
    item.field = guess(field, answer);
    this.#entries.push(entry);
    store(entry);
    const outcome = new Promise((resolve) => this.#callers.set(entry, { item, resolve }));
    this.#changed();
    return outcome;
  }

  discard(entry) {
    this.#remove(entry);
    this.#changed();
  }

  #remove(entry) {
    this.#entries = this.#entries.filter((other) => other !== entry);
    if (!entry.isUnstored) localStorage.removeItem(entry.key);
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
    this.#sendAll();
  }

  async #sendAll() {
    if (this.#isSending) return;
    this.#isSending = true;
    // The answers of one screenful are added in one go, and go in one request.
    await null;
    let [failures, size] = [0, AT_A_TIME];
    while (this.waiting.length) {
      const some = this.waiting.slice(0, size);
      try {
        const body = { answers: some.map((entry) => entry.answer) };
        const { items } = await send("POST", "/review/answers", body, {
          signal: AbortSignal.timeout(PATIENCE_MS),
        });
        for (const [index, entry] of some.entries()) this.#settle(entry, items[index]);
        [failures, this.trouble] = [0, null];
      } catch (error) {
        // One malformed answer spoils its whole request, so it is sought by sending them singly.
        if (error.status === 422 && some.length > 1) size = 1;
        else if (error.status === 422) this.#settle(some[0], { code: error.code, detail: error.message });
        else {
          this.trouble = error.message;
          this.dispatchEvent(new Event("change"));
          await new Promise((resolve) => setTimeout(resolve, PAUSES_MS[failures++] ?? PAUSES_MS.at(-1)));
        }
      }
      this.dispatchEvent(new Event("change"));
    }
    this.#isSending = false;
  }

  #settle(entry, outcome) {
    const isLatest = this.#entries.findLast((other) => isSame(other.item, entry.item)) === entry;
    const caller = this.#callers.get(entry);
    this.#callers.delete(entry);
    if (outcome.field) this.#revisions.set(place(entry.item), outcome.field.revision);
    if (isLatest) {
      // Whoever keys a field blind must not see the reading on going back to it.
      const { revision } = outcome.field ?? entry.item.field;
      const standing = (before) =>
        entry.item.blind ? { ...before, revision } : (outcome.field ?? entry.item.field);
      if (caller) caller.item.field = standing(caller.item.field);
      entry.item.field = standing(entry.item.field);
    }
    if (outcome.code && isLatest) {
      entry.refusal = { code: outcome.code, detail: outcome.detail };
      store(entry);
    } else this.#remove(entry);
    caller?.resolve({ ...outcome, entry });
  }
}

const place = (item) => `${item.form_id} ${item.name}`;
const isSame = (first, second) => place(first) === place(second);

function guess(field, { action = "save", value, note = null }) {
  const by = { reviewed_by: session.name, reviewed_at: null, answer: action, note };
  if (action === "undo") {
    const isDoubted = Boolean(field.reason);
    return {
      ...field,
      ...by,
      value: field.machine_value,
      answer: null,
      reviewed_by: null,
      needs_review: isDoubted,
    };
  }
  if (action === "ask" || action === "flag") return { ...field, ...by, needs_review: true };
  const settled = { ...field, ...by, reviewed_at: new Date().toISOString(), needs_review: false };
  return action === "illegible" ? { ...settled, value: "?" } : { ...settled, value, answer: null };
}

function store(entry) {
  try {
    localStorage.setItem(entry.key, JSON.stringify(entry));
  } catch {
    entry.isUnstored = true;
  }
}

function storedEntries() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key) => JSON.parse(localStorage.getItem(key))).filter(Boolean);
  } catch {
    return [];
  }
}

export const outbox = new Outbox();
