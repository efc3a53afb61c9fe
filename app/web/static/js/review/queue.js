// A clerk's share of a batch's open fields: claimed a few ahead, with their pictures loaded.

import { path, post, send, url } from "../api.js";
import { h, randomKey } from "../dom.js";
import { cropImage, saveField } from "./field-form.js";
import { templateFields } from "./template-fields.js";

const CLAIMED = 6;

export class Queue {
  /** The field on screen, then those that follow. */
  ahead = [];
  /** Fields that were saved or skipped, oldest first. */
  behind = [];
  skipped = new Set();
  state = { open: 0, held_by_others: 0, processing: false };
  unsaved = 0;
  // Each window claims for itself, even where two people share one sign-in.
  #desk = randomKey();
  #calls = Promise.resolve();
  #isClosed = false;

  constructor(batchId, scope) {
    this.route = path`/batches/${batchId}/review/claims`;
    this.scope = scope;
  }

  /** Calls go out one after another, so that a claim never brings back a field whose save is on its way. */
  #inTurn(call) {
    const result = this.#calls.then(call);
    this.#calls = result.catch(() => {});
    return result;
  }

  /** Renews the claims and tops them up. */
  refill() {
    return this.#inTurn(async () => {
      if (this.#isClosed) return;
      const skip = [...this.skipped].slice(-1000);
      const { items, ...state } = await post(this.route, {
        desk: this.#desk,
        limit: CLAIMED,
        skip,
        ...this.scope,
      });
      const templates = await Promise.all(items.map(templateFields));
      const mine = new Set(items.map(({ id }) => id));
      // A claim that ran out may have gone to someone else by now.
      this.ahead = this.ahead.filter((item, place) => place === 0 || item.wasSeen || mine.has(item.id));
      // A field that was dealt with comes up again only if its page has been read anew since.
      const isKnown = ({ id, field }) =>
        this.ahead.some((item) => item.id === id) ||
        this.behind.some((item) => item.id === id && item.field.revision >= field.revision);
      items.forEach((item, index) => isKnown(item) || this.ahead.push(prepare(item, templates[index])));
      this.state = state;
    });
  }

  advance() {
    const item = this.ahead.shift();
    item.wasSeen = true;
    this.behind.push(item);
    return item;
  }

  skip() {
    const item = this.advance();
    if (!item.field.reviewed_at) this.skipped.add(item.id);
  }

  /** Moves on at once. A field whose save fails comes up again next, with the cause. */
  confirm() {
    const item = this.advance();
    this.unsaved += 1;
    return this.#inTurn(async () => {
      try {
        await saveField(item);
      } catch (error) {
        if (error.status === 404) return;
        item.problem =
          error.code === "edit_conflict"
            ? "Someone changed this just now. This is their value."
            : `Not saved. ${error.message}`;
        this.behind = this.behind.filter((other) => other !== item);
        if (!this.ahead.includes(item)) this.ahead.splice(1, 0, item);
        throw error;
      } finally {
        this.unsaved -= 1;
      }
    });
  }

  async back() {
    if (this.unsaved) await this.#calls;
    const item = this.behind.pop();
    if (!item) return;
    this.skipped.delete(item.id);
    this.ahead.unshift(item);
  }

  unskip() {
    this.behind = this.behind.filter(({ id }) => !this.skipped.has(id));
    this.skipped.clear();
  }

  /** Frees the claims. If that fails, they run out by themselves. */
  release({ now } = {}) {
    this.#isClosed = !now;
    const call = () =>
      send("DELETE", this.route, undefined, { query: { desk: this.#desk }, keepalive: true }).catch(() => {});
    return now ? call() : this.#inTurn(call);
  }
}

function prepare(item, { fields, pageSizes }) {
  item.definition = fields.get(item.name);
  item.pageSize = pageSizes[item.definition.page - 1];
  item.crop = cropImage(item);
  const [width, height] = item.pageSize;
  item.pageImage = h("img", {
    src: url(path`/pages/${item.field.page_id}/image`, { width: 600 }),
    alt: "The whole page",
    width,
    height,
  });
  return item;
}
