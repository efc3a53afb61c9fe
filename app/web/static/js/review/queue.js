// A clerk's share of a batch's open fields: claimed ahead, with their pictures loaded.

import { path, send } from "../api.js";
import { randomKey } from "../dom.js";
import { crop } from "./crop.js";
import { outbox } from "./outbox.js";
import { remember, templateFields } from "./template-fields.js";

const FEWEST_AHEAD = 6;
const MOST_AHEAD = 60;
const MOST_CLAIMS = 200;
/** As many fields are kept ready as the clerk has answered in so long. */
const PACE_MS = 10_000;
const PATIENCE_MS = 20_000;
const DESK = "inkrow-desk";

/** Each window claims for itself, even under one sign-in. It hands its name on only to its own reload. */
const desk = sessionStorage.getItem(DESK) ?? randomKey();
sessionStorage.removeItem(DESK);
addEventListener("pagehide", () => sessionStorage.setItem(DESK, desk));

// A view's release must not overtake the claims of the view that follows it.
let released = Promise.resolve();

export class Queue {
  /** The fields on screen, then those that follow. */
  ahead = [];
  /** Fields that were answered or skipped, oldest first. */
  behind = [];
  skipped = new Set();
  state = { open: 0, held_by_others: 0, left_to_others: 0, processing: false };
  fewestAhead = FEWEST_AHEAD;
  /** Whether the server has said, since the last step, that nothing more is to come. */
  isUpToDate = false;
  /** Called whenever the server has answered. */
  onchange = null;
  #steps = [];
  #refilling = null;
  #isWanted = false;
  #isClosed = false;

  constructor(batchId, scope) {
    this.route = path`/batches/${batchId}/review/claims`;
    this.scope = scope;
  }

  /** Renews the claims and tops them up. Calls that come meanwhile are met by one more request. */
  refill() {
    this.isUpToDate = false;
    this.#refilling ??= this.#claimUntilCurrent().finally(() => (this.#refilling = null));
    this.#isWanted = true;
    return this.#refilling;
  }

  async #claimUntilCurrent() {
    await released;
    while (this.#isWanted && !this.#isClosed) {
      this.#isWanted = false;
      await this.#claim();
      this.onchange?.();
    }
  }

  async #claim() {
    this.#steps = this.#steps.filter((time) => time > Date.now() - PACE_MS);
    const wanted = Math.min(MOST_AHEAD, Math.max(this.fewestAhead, this.#steps.length, this.ahead.length));
    // Until their answers are in, those fields are still this desk's, and the server gives them first.
    const limit = Math.min(MOST_CLAIMS, wanted + outbox.waiting.length + outbox.refused.length);
    const body = { desk, limit, skip: [...this.skipped].slice(-1000), ...this.scope };
    const { items, ...state } = await send("POST", this.route, body, {
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    const templates = await Promise.all(items.map(templateFields));
    const mine = new Map(items.map((item) => [item.id, item]));
    // A claim that ran out may have gone to someone else by now, and a field may have been read anew.
    const stands = (item) => mine.has(item.id) && mine.get(item.id).field.revision <= item.field.revision;
    this.ahead = this.ahead.filter((item) => item.wasShown || stands(item));
    const answered = items.filter((item) => outbox.isAheadOf(item));
    items.forEach((item, index) => {
      if (answered.includes(item) || this.skipped.has(item.id) || this.ahead.some(({ id }) => id === item.id))
        return;
      item.definition = templates[index].fields.get(item.name);
      item.pageSize = templates[index].pageSizes[Math.max(0, item.definition.page - 1)];
      item.picture = crop(
        item,
        () => !this.#isClosed && this.ahead.includes(item),
        this.scope.order === "reading",
      );
      item.claimedAt = performance.now();
      this.ahead.push(item);
    });
    this.state = { ...state, open: state.open - answered.length };
    this.isUpToDate = !this.#isWanted && (items.length < limit || this.ahead.length > 0);
  }

  #pass(item) {
    this.ahead = this.ahead.filter((other) => other !== item);
    this.behind.push(item);
    this.#steps.push(Date.now());
    this.isUpToDate = false;
  }

  /** Moves on at once. The outbox sees to the rest. */
  answer(item, answer) {
    this.#pass(item);
    if (!item.isAnswered) this.state.open -= 1;
    item.isAnswered = true;
    outbox.add(item, answer).then(({ field, code }) => code || answer.action || remember(item, field.value));
  }

  skip(item) {
    this.#pass(item);
    if (!item.isAnswered) this.skipped.add(item.id);
  }

  /** Brings back the last few fields. With `undo`, they also return to the machine's reading. */
  back(count = 1, { undo = false } = {}) {
    const items = this.behind.splice(-count);
    for (const item of items) {
      this.skipped.delete(item.id);
      if (!undo || !item.isAnswered) continue;
      outbox.add(item, { action: "undo" });
      item.isAnswered = false;
      this.state.open += 1;
    }
    this.ahead = [...items, ...this.ahead.filter(({ id }) => !items.some((item) => item.id === id))];
  }

  unskip() {
    this.behind = this.behind.filter(({ id }) => !this.skipped.has(id));
    this.skipped.clear();
  }

  /** Frees the claims. If that fails, they run out by themselves. */
  release({ now } = {}) {
    this.#isClosed = !now;
    const call = () =>
      send("DELETE", this.route, undefined, { query: { desk }, keepalive: true }).catch(() => {});
    released = now ? call() : Promise.resolve(this.#refilling).then(call, call);
  }
}
