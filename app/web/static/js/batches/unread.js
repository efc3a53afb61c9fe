// Rejected and failed pages, each with its picture, its reason and the ways to mend it.

import { formData, get, mayEdit, path, post, url } from "../api.js";
import { h } from "../dom.js";
import { action } from "../ui/controls.js";
import { confirmed } from "../ui/dialog.js";
import { pickButton } from "../ui/files.js";
import { badge, sentence, source, statusBadge } from "../ui/format.js";
import { toast } from "../ui/states.js";
import { pagedList } from "../ui/table.js";

export function pageActions(page, changed, hasValues = false) {
  if (page.waiting) return badge("Being read again", "busy");
  const ask = async (verb, body) => {
    await post(path`/pages/${page.id}/${verb}`, body);
    toast("The page is being read again.");
    await changed();
  };
  async function replace([{ file }]) {
    const warning = "The values of this page are read anew from the new picture. Its corrections are lost.";
    if (hasValues && !(await confirmed("Replace this page?", warning, "Replace"))) return;
    await ask("replace", formData([["file", file]]));
  }
  return (
    mayEdit() &&
    h(
      "div.row",
      action("Retry", () => ask("retry")),
      pickButton("Replace", replace),
    )
  );
}

function card(form, changed) {
  const [page] = form.pages;
  return h(
    "li.card.unread",
    h(
      "a",
      { href: path`#/forms/${form.id}` },
      h("img", {
        src: url(path`/pages/${page.id}/image`, { width: 300 }),
        alt: `Open ${source(form)}`,
        loading: "lazy",
      }),
    ),
    h(
      "div.stack.tight",
      h("div", statusBadge(form.status)),
      h("strong", source(form)),
      h("p", sentence(form.reason)),
      pageActions(page, changed),
    ),
  );
}

export function unreadPages(batchId, changed) {
  const list = pagedList(
    (page) => get(path`/batches/${batchId}/forms`, { ...page, status: ["rejected", "failed"] }),
    (forms) =>
      forms.length > 0 && [
        h("h2", "Pages that were not read"),
        h(
          "ul.cards.wide",
          forms.map((form) => card(form, () => Promise.all([changed(), list.load()]))),
        ),
      ],
    { limit: 12 },
  );
  return list;
}
