// The QR code from which a phone adds photos to a batch.

import { path, post, send } from "../api.js";
import { h } from "../dom.js";
import { go } from "../router.js";
import { action, labelled } from "../ui/controls.js";
import { openDialog } from "../ui/dialog.js";
import { when } from "../ui/format.js";
import { notice } from "../ui/states.js";

const UNREACHABLE =
  "A phone cannot reach Inkrow at this address. An admin can start it with --host 0.0.0.0, or set INKROW_PUBLIC_URL.";

/** Resolves when the dialog is closed. */
export async function addFromPhone(batch) {
  const link = await post(path`/batches/${batch.id}/phone-links`);
  const address = h("input", { readonly: true, value: link.url, onfocus: () => address.select() });
  async function end() {
    await send("DELETE", path`/phone-links/${link.id}`);
    dialog.close();
  }
  const dialog = openDialog(
    "Add from a phone",
    h(
      "div.stack",
      link.reachable
        ? h("p", "Point the phone's camera at this code. The phone must be on the same network.")
        : notice("warn", UNREACHABLE),
      h("div.row.centred", h("img", { src: link.qr_code, alt: "QR code of the address", width: 260, height: 260 })),
      labelled("Address", address, `Anyone who has it can add photos to this batch until ${when(link.expires_at)}.`),
      h("div.row", action("Done", () => dialog.close(), "primary"), action("End this link", end, "quiet danger")),
    ),
  );
  await new Promise((resolve) => dialog.addEventListener("close", resolve));
}

export async function startFromPhone(template, name) {
  const batch = await post("/empty-batches", { template: template || null, name: name || null });
  await addFromPhone(batch);
  go(path`/batches/${batch.id}`);
}
