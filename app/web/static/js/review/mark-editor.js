// The input for check boxes, signatures, photos and groups of boxes: one key for each answer.

import { h } from "../dom.js";
import { MARK_NAMES } from "../ui/format.js";

const SEPARATOR = "; ";

export function markEditor(definition, field, label) {
  const isGroup = definition.type === "choice";
  const answers = isGroup
    ? [
        ...definition.options.map(({ value }, index) => ({
          value,
          text: value,
          key: index < 9 && String(index + 1),
        })),
        { value: "", text: "None", key: "0" },
      ]
    : ["1", "0"].map((value) => ({ value, text: MARK_NAMES[definition.type][value], key: value }));
  let value = field.value;
  let typed = { letters: "", at: 0 };
  const chosen = () => (answers.some((answer) => answer.value === value) ? [value] : value.split(SEPARATOR));

  function set(next) {
    value = next;
    buttons.forEach(
      (button, index) => (button.ariaPressed = String(chosen().includes(answers[index].value))),
    );
  }

  function choose(answer) {
    if (!definition.multiple || !answer.value) return set(answer.value);
    const wanted = answers.filter(
      (each) => each.value && chosen().includes(each.value) !== (each === answer),
    );
    set(wanted.map((each) => each.value).join(SEPARATOR));
  }

  function byLetters(event) {
    if (!isGroup) return answers["yn".indexOf(event.key.toLowerCase())];
    typed = {
      letters: (event.timeStamp - typed.at < 900 ? typed.letters : "") + event.key.toLowerCase(),
      at: event.timeStamp,
    };
    const [answer, ...more] = answers.filter(({ text }) => text.toLowerCase().startsWith(typed.letters));
    // In a multiple choice a word only ever adds its box, once it is clear which one is meant.
    return definition.multiple && answer && (more.length || chosen().includes(answer.value)) ? null : answer;
  }

  function onkeydown(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const onButton = event.target !== element;
    const place = answers.findIndex((answer) => answer.value === value);
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, " ": onButton ? 0 : 1 }[event.key];
    const answer =
      /^\S$/.test(event.key) && (answers.find(({ key }) => key === event.key) ?? byLetters(event));
    if (event.key === "Enter") event.repeat || element.closest("form").requestSubmit();
    else if (event.key === "Escape" && value !== field.value) set(field.value);
    else if (step && !definition.multiple) set(answers.at((place + step) % answers.length).value);
    else if (answer) choose(answer);
    else return;
    event.preventDefault();
  }

  const buttons = answers.map((answer) =>
    h(
      "button.answer",
      { type: "button", onclick: () => choose(answer) },
      answer.key && h("kbd.mouse-only", answer.key),
      answer.text,
    ),
  );
  const element = h("div.answers", { role: "group", "aria-label": label, tabindex: 0, onkeydown }, buttons);
  set(value);
  const press = (key) => element.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  return { element, set, press, value: () => value, focus: () => element.focus({ preventScroll: true }) };
}
