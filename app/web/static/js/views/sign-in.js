// The sign-in page: by name and password, or by token.

import { post } from "../api.js";
import { fill, h } from "../dom.js";
import { languageSwitch } from "../language/switch.js";
import { form, labelled } from "../ui/controls.js";
import { notice } from "../ui/states.js";

export function signInPage(done, message) {
  const body = h("div");
  const switchTo = (text, draw) => {
    const onclick = () => fill(body, draw()).querySelector("input").focus();
    return h("button.button.quiet", { type: "button", onclick }, text);
  };

  function byPassword() {
    const name = h("input", { required: true, autocomplete: "username", autocapitalize: "none" });
    const password = h("input", { required: true, type: "password", autocomplete: "current-password" });
    const signIn = async () =>
      done(await post("/session", { name: name.value.trim(), password: password.value }));
    return form(
      [labelled("Name", name), labelled("Password", password)],
      "Sign in",
      signIn,
      switchTo("Use a token", byToken),
    );
  }

  function byToken() {
    const token = h("input", { required: true, type: "password", autocomplete: "off" });
    const signIn = async () => done(await post("/session", { token: token.value.trim() }));
    return form(labelled("Token", token), "Sign in", signIn, switchTo("Use a password", byPassword));
  }

  document.title = "Sign in · Inkrow";
  return h(
    "main.sign-in",
    h(
      "div.card.stack",
      h("p.brand", h("img", { src: "/static/icon.svg", alt: "" }), "Inkrow"),
      h("h1", "Sign in"),
      message && notice("warn", message),
      fill(body, byPassword()),
    ),
    h(
      "p.muted",
      "First time here? Open the link that Inkrow printed when it started, or ask your admin for one.",
    ),
    languageSwitch(),
  );
}
