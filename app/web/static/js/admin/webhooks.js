// The addresses that are told when a batch is read or reviewed, and what became of each message.

import { get, path, post, send } from "../api.js";
import { h } from "../dom.js";
import { told } from "../language/messages.js";
import { action, labelled } from "../ui/controls.js";
import { confirmed, formDialog, openDialog } from "../ui/dialog.js";
import { badge, when } from "../ui/format.js";
import { empty } from "../ui/states.js";
import { pagedList, table } from "../ui/table.js";
import { showSecret } from "./access.js";

const EVENTS = { "batch.read": "A batch is read", "batch.reviewed": "A batch is fully reviewed" };
const STATES = { pending: ["Waiting", "needs_review"], delivered: ["Delivered", "ok"], failed: ["Given up", "failed"] };
const REFRESH_MS = 2000;

function lastAnswer({ attempts, next_attempt_at }) {
  const last = attempts.at(-1);
  const answer = last ? [last.http_status, told(last.error)].filter(Boolean).join(" ") : "Not tried yet";
  return h("div", answer, last && next_attempt_at && h("small", `Next try: ${when(next_attempt_at)}`));
}

async function showDeliveries(webhook) {
  const route = path`/webhooks/${webhook.id}`;
  const thenLoad = (address) => () => post(address).then(() => list.load());
  const row = (delivery) => [
    when(delivery.created_at),
    EVENTS[delivery.event] ?? "Test",
    badge(...STATES[delivery.status]),
    lastAnswer(delivery),
    action("Send again", thenLoad(`${route}/deliveries/${delivery.id}/retry`), "quiet"),
  ];
  const list = pagedList(
    (page) => get(`${route}/deliveries`, page),
    (items) =>
      items.length
        ? table("Deliveries", ["Made", "Event", "State", "Last answer", ""], items.map(row))
        : h("p.muted", "No message has been sent in the last 30 days."),
    { limit: 10 },
  );
  await list.load();
  const test = h("div.row", action("Send a test", thenLoad(`${route}/test`)));
  const dialog = openDialog("Deliveries", h("div.stack", h("p.muted", webhook.url), test, list.element), "wide");
  const timer = setInterval(() => list.load(), REFRESH_MS);
  dialog.addEventListener("close", () => clearInterval(timer));
}

export async function webhooks() {
  async function add() {
    const address = h("input", { type: "url", required: true });
    const ticks = Object.keys(EVENTS).map((value) => h("input", { type: "checkbox", value, checked: true }));
    const inside = h("input", { type: "checkbox" });
    const controls = [
      labelled("Address", address, "Inkrow posts the batch's id and counts to it, and no values."),
      ticks.map((tick) => labelled(EVENTS[tick.value], tick)),
      labelled("Allow a private address", inside, "For a system on this computer or the office's own network."),
    ];
    let made;
    async function create() {
      const events = ticks.filter((tick) => tick.checked).map((tick) => tick.value);
      if (!events.length) throw new Error("Tick at least one event.");
      made = await post("/webhooks", { url: address.value, events, allow_private: inside.checked });
    }
    if (!(await formDialog("New webhook", controls, "Add webhook", create))) return;
    const advice = "The receiver checks each message's signature with it. It is not shown again.";
    showSecret("The webhook's secret", "Secret", made.secret, advice);
    await list.load();
  }

  async function toggle({ id, disabled }) {
    await send("PATCH", path`/webhooks/${id}`, { disabled: !disabled });
    await list.load();
  }

  async function remove({ id }) {
    const work = () => send("DELETE", path`/webhooks/${id}`);
    if (await confirmed("Delete this webhook?", "Messages that wait are not sent.", "Delete", work)) await list.load();
  }

  const row = (webhook) => [
    h("strong", webhook.url),
    webhook.events.map((event) => h("div", EVENTS[event])),
    webhook.disabled ? badge("Disabled") : badge("Active", "ok"),
    h(
      "div.row.end",
      action("Deliveries", () => showDeliveries(webhook), "quiet"),
      action(webhook.disabled ? "Enable" : "Disable", () => toggle(webhook), "quiet"),
      action("Delete", () => remove(webhook), "quiet danger"),
    ),
  ];
  const list = pagedList(
    (page) => get("/webhooks", page),
    (items) =>
      items.length
        ? table("Webhooks", ["Address", "Told when", "State", ""], items.map(row))
        : empty("No webhooks yet", "Add one when another system should hear that a batch is ready."),
  );
  await list.load();
  const about = ["A webhook tells another system when to fetch rows. ", h("a", { href: "/docs" }, "About the API")];
  return [h("div.heading", h("p.muted", about), action("New webhook", add, "primary")), list.element];
}
