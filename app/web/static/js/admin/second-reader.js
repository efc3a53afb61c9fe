// The optional second reader: getting it from its makers, and removing it.

import { get, post, send } from "../api.js";
import { fill, h } from "../dom.js";
import { action } from "../ui/controls.js";
import { confirmed } from "../ui/dialog.js";
import { badge, bytes } from "../ui/format.js";

const STATES = {
  absent: ["Not installed"],
  installed: ["In use", "ok"],
  damaged: ["Damaged, and not used", "failed"],
  set_by_environment: ["Set by INKROW_SECOND_READER", "ok"],
};

export async function secondReader() {
  const card = h("section.card.stack");

  async function draw() {
    const { state, source, bytes: size } = await get("/second-reader");
    const change = (title, text, verb, work) => async () => {
      if (await confirmed(title, text, verb, work)) await draw();
    };
    const download = change(
      "Get the second reader?",
      `The server downloads ${bytes(size)} of ${source} from huggingface.co, under the Apache 2.0 licence, and checks its checksum. It sends nothing of your forms.`,
      "Download",
      () => post("/second-reader"),
    );
    const remove = change(
      "Remove the second reader?",
      "New pages are then read without it. Batches that it has read keep their results.",
      "Remove",
      () => send("DELETE", "/second-reader"),
    );
    fill(
      card,
      h("div.row", h("h2", "Second reader"), badge(...STATES[state])),
      h(
        "p",
        "A second network looks at doubtful fields in Latin script. Fewer are then misread, and each page takes longer. It runs on this server.",
      ),
      h(
        "div.row",
        ["absent", "damaged"].includes(state) && action("Get the second reader", download, "primary"),
        ["installed", "damaged"].includes(state) && action("Remove", remove, "quiet danger"),
      ),
    );
  }

  await draw();
  return card;
}
