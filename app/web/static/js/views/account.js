// The signed-in person's own page.

import { send, session } from "../api.js";
import { fill, h } from "../dom.js";
import { choice, choose } from "../language/choice.js";
import { loadCalendar } from "../language/dates.js";
import { LANGUAGE_NAMES } from "../language/switch.js";
import { reload } from "../router.js";
import { form, heading, labelled, select } from "../ui/controls.js";
import { ROLES, when } from "../ui/format.js";
import { toast } from "../ui/states.js";

function languageCard() {
  const example = h("p.muted", { role: "status" });
  const showExample = () => fill(example, `It is now ${when(Date.now())}.`);
  const chooser = (key, names) =>
    select(Object.entries(names), choice[key], {
      onchange: async ({ target }) => {
        choose({ [key]: target.value });
        await loadCalendar();
        showExample();
      },
    });
  showExample();
  return h(
    "section.card.stack",
    h("h2", "Language and dates"),
    h(
      "div.pair",
      labelled("Language", chooser("language", LANGUAGE_NAMES)),
      labelled("Calendar", chooser("calendar", { ad: "A.D.", bs: "Bikram Sambat" })),
    ),
    example,
    h("p.muted", "This browser keeps your choice. The values of forms and the downloads do not change."),
  );
}

export function show() {
  const secret = (autocomplete) => h("input", { type: "password", required: true, autocomplete });
  const [current, fresh, again] = [
    secret("current-password"),
    secret("new-password"),
    secret("new-password"),
  ];

  async function save() {
    if (fresh.value !== again.value) throw new Error("The two new passwords differ. Type them again.");
    await send("PUT", "/session/password", {
      password: fresh.value,
      current_password: current.value || undefined,
    });
    session.has_password = true;
    toast("Your password is saved.");
    reload();
  }

  const controls = [
    session.has_password && labelled("Current password", current),
    labelled("New password", fresh, "A few unrelated words make a good one."),
    labelled("New password again", again),
  ];
  return h(
    "div.narrow",
    heading("Your account", { detail: `Signed in as ${session.name} (${ROLES[session.role]})` }),
    languageCard(),
    h(
      "section.card.stack",
      h("h2", session.has_password ? "Change your password" : "Password"),
      session.person_id
        ? form(controls, "Save password", save)
        : h("p", "You signed in with a token, which has no password. An admin can add you under People."),
    ),
  );
}
