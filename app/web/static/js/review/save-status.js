// A bar on every page that tells of answers which are not saved: still on their way, or turned down.

import { fill, h } from "../dom.js";
import { counted } from "../ui/format.js";
import { toast } from "../ui/states.js";
import { fieldDialog } from "./field-dialog.js";
import { keyButton } from "./field-form.js";
import { outbox } from "./outbox.js";
import { templateFields } from "./template-fields.js";

let isLooking = false;

/** A refused field is never slipped into the queue, where it would catch the keys meant for the next one. */
export async function lookAtRefused() {
  if (isLooking) return;
  isLooking = true;
  try {
    while (outbox.refused.length) {
      const [entry] = outbox.refused;
      const definition = (await templateFields(entry.item)).fields.get(entry.item.name);
      if (!(await fieldDialog({ ...entry.item, definition }, entry))) break;
    }
  } catch (error) {
    toast(error.message, "bad");
  } finally {
    isLooking = false;
  }
}

export function saveStatus() {
  const bar = h("div.save-status", { role: "status" });
  let said = "";

  function draw() {
    const { waiting, refused, trouble } = outbox;
    const kept = outbox.isFragile ? "Keep this window open." : "You can go on: this browser keeps them.";
    const stuck =
      trouble &&
      waiting.length > 0 &&
      `${counted(waiting.length, "answer")} not sent yet. ${kept} ${trouble}`;
    const turnedDown =
      refused.length > 0 && `${counted(refused.length, "answer was", "answers were")} not accepted.`;
    if (said === `${stuck}${turnedDown}`) return;
    said = `${stuck}${turnedDown}`;
    fill(
      bar,
      stuck && h("p.notice.warn", stuck),
      turnedDown && h("p.notice.bad", turnedDown, keyButton("Look", "F4", lookAtRefused)),
    );
  }

  outbox.addEventListener("change", draw);
  addEventListener("beforeunload", (event) => outbox.isFragile && event.preventDefault());
  addEventListener("keydown", (event) => {
    if (event.key !== "F4" || event.altKey || event.ctrlKey || document.querySelector("dialog")) return;
    event.preventDefault();
    lookAtRefused();
  });
  return bar;
}
