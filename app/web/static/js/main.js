// Starts the app: signs in, draws the top bar, and hands over to the router.

import { get, isAdmin, mayEdit, post, send, session } from "./api.js";
import { fill, h } from "./dom.js";
import { restoreChoice } from "./language/choice.js";
import { loadCalendar } from "./language/dates.js";
import { languageSwitch } from "./language/switch.js";
import { outbox } from "./review/outbox.js";
import { saveStatus } from "./review/save-status.js";
import { mayLeave, startRouter } from "./router.js";
import { action } from "./ui/controls.js";
import { confirmed } from "./ui/dialog.js";
import { failure } from "./ui/states.js";
import { signInPage } from "./views/sign-in.js";

const gate = document.getElementById("gate");
const shell = document.getElementById("shell");

/** The page behind is only hidden, so that a session that runs out costs no unsaved work. */
function askToSignIn(message) {
  shell.hidden = true;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  return new Promise((resolve) => {
    fill(gate, signInPage(resolve, message));
    gate.querySelector("input").focus();
  });
}

async function findSession() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  let message;
  if (token) {
    history.replaceState(null, "", "/");
    try {
      return await post("/session", { token });
    } catch (error) {
      message = `That sign-in link did not work. ${error.message}`;
    }
  }
  return (await get("/session/status")).signed_in ? get("/session") : askToSignIn(message);
}

async function signOut() {
  const unsent = outbox.waiting.length + outbox.refused.length;
  const warning = "They stay in this browser until you sign in here again.";
  if (unsent && !(await confirmed("Some answers are not saved yet", warning, "Sign out"))) return;
  if (!(await mayLeave())) return;
  await send("DELETE", "/session");
  location.assign("/");
}

/** Gives false where the app is loading again, in this person's language. */
async function enter(person) {
  Object.assign(session, person);
  if (!restoreChoice(session.name)) return false;
  await loadCalendar();
  const link = (section, text) => h("a", { href: `#/${section}`, "data-section": section }, text);
  fill(
    document.getElementById("top"),
    h("button.skip", { onclick: () => document.getElementById("main").focus() }, "Skip to the page"),
    h("a.brand", { href: "#/batches" }, h("img", { src: "/static/icon.svg", alt: "" }), "Inkrow"),
    h(
      "nav",
      { "aria-label": "Main" },
      link("batches", "Batches"),
      link("register", "Register"),
      link("templates", "Templates"),
      mayEdit() && link("handwriting", "Handwriting"),
      isAdmin() && link("admin", "Admin"),
    ),
    h("div.who", languageSwitch(mayLeave), link("account", session.name), action("Sign out", signOut, "quiet")),
  );
  fill(gate);
  shell.hidden = false;
  outbox.start();
  return true;
}

shell.append(saveStatus());

addEventListener("signed-out", async () => {
  if (!shell.hidden) enter(await askToSignIn("Your session has ended. Sign in to go on where you were."));
});
addEventListener("hashchange", () => location.hash.startsWith("#token=") && location.reload());
// A file dropped beside a drop zone would replace the app with that file.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}

try {
  if (await enter(await findSession())) startRouter();
} catch (error) {
  fill(
    gate,
    h(
      "main",
      failure(error, () => location.reload()),
    ),
  );
}
