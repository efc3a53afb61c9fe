// The changes that can be made to a draft. Each is one step to undo.

import { boxAround, boxedItems, pageOf } from "./draft.js";

const SMALLEST = 6;
const clamp = (value, low, high) => Math.round(Math.max(low, Math.min(high, value)));

/** A box moved or cut so that it lies on the page. */
export function onPage([x, y, width, height], [pageWidth, pageHeight]) {
  [width, height] = [clamp(width, SMALLEST, pageWidth), clamp(height, SMALLEST, pageHeight)];
  return [clamp(x, 0, pageWidth - width), clamp(y, 0, pageHeight - height), width, height];
}

function unused(wanted, taken, joint = "_") {
  const lowered = new Set(taken.map((name) => name.toLowerCase()));
  const stem = wanted.replace(/[_ ]\d+$/, "");
  let name = wanted;
  for (let count = 2; lowered.has(name.toLowerCase()); count += 1) name = `${stem}${joint}${count}`;
  return name;
}

const freeName = (draft, wanted) =>
  unused(
    wanted,
    draft.fields.map(({ name }) => name),
  );
const pageKey = (draft) => (draft.page > 1 ? { page: draft.page } : {});

export function addField(draft, box) {
  draft.change(() => {
    const [, , width, height] = box;
    const isTickSized = width < 1.4 * height && Math.max(width, height) < 0.025 * Math.max(...draft.pageSize);
    const field = {
      name: freeName(draft, "field"),
      type: isTickSized ? "checkbox" : "text",
      box: onPage(box, draft.pageSize),
      ...pageKey(draft),
    };
    draft.fields.push(field);
    draft.selection = new Set([field]);
  });
}

export function addAnchor(draft, box) {
  draft.change(() => {
    const anchor = { text: "", box: onPage(box, draft.pageSize), ...pageKey(draft) };
    draft.definition.anchors.push(anchor);
    draft.selection = new Set([anchor]);
  });
}

/** `reshape(box, item)` gives the new box of each selected item. */
export function reshapeSelection(draft, reshape, options) {
  draft.change(() => {
    for (const { item, field } of draft.selectedParts) {
      item.box = onPage(reshape(item.box, item), draft.pageSize);
      // Left out, the box of a choice follows its options.
      if (field?.type === "choice") delete field.box;
    }
  }, options);
}

export function duplicateSelection(draft) {
  const parts = draft.selectedParts;
  if (!parts.length) return;
  const drop = boxAround(parts.map(({ item }) => item.box))[3] + 4;
  const lowered = (item) => ({
    ...structuredClone(item),
    box: onPage(item.box.with(1, item.box[1] + drop), draft.pageSize),
  });
  const isOneOption = parts.length === 1 && parts[0].field?.type === "choice";
  const copyField = (field) => {
    const copy =
      field.type === "choice"
        ? { ...structuredClone(field), box: undefined, options: field.options.map(lowered) }
        : lowered(field);
    draft.fields.splice(end++, 0, Object.assign(copy, { name: freeName(draft, field.name) }));
    return boxedItems(copy);
  };
  const append = (list, copy) => list[list.push(copy) - 1];
  let end = draft.fields.indexOf(draft.selectedFields.at(-1)) + 1;
  draft.change(() => {
    if (isOneOption) {
      const { item, field } = parts[0];
      delete field.box;
      const value = unused(
        item.value,
        field.options.map((option) => option.value),
        " ",
      );
      draft.selection = new Set([append(field.options, { ...lowered(item), value })]);
    } else {
      const anchors = parts
        .filter(({ field }) => !field)
        .map(({ item }) => append(draft.definition.anchors, lowered(item)));
      draft.selection = new Set([...draft.selectedFields.flatMap(copyField), ...anchors]);
    }
  });
}

/** A check that names a field which is gone would make the template invalid. */
function dropStaleRules({ definition, fields }) {
  const exists = (name) => fields.some((field) => field.name === name);
  definition.checks = definition.checks?.filter(
    (check) => check.fields.every(exists) && (!check.total || exists(check.total)),
  );
  if (!definition.page_key?.every(exists)) delete definition.page_key;
}

export function deleteSelection(draft) {
  if (!draft.selection.size) return;
  draft.change(() => {
    const stays = (item) => !draft.selection.has(item);
    const { definition } = draft;
    for (const field of draft.selectedFields.filter(({ type }) => type === "choice")) {
      Object.assign(field, { options: field.options.filter(stays), box: undefined });
    }
    definition.fields = draft.fields.filter((field) => boxedItems(field).some(stays));
    definition.anchors = definition.anchors.filter(stays);
    draft.selection = new Set();
    dropStaleRules(draft);
  });
}

export function groupAsChoice(draft) {
  const members = draft.selectedFields;
  draft.change(() => {
    const options = [];
    for (const field of members) {
      for (const item of boxedItems(field)) {
        const value = (item.value ?? field.label ?? field.name).split(/[:?] /).at(-1);
        options.push({
          value: unused(
            value,
            options.map((option) => option.value),
            " ",
          ),
          box: item.box,
        });
      }
    }
    const place = draft.fields.indexOf(members[0]);
    draft.definition.fields = draft.fields.filter((field) => !members.includes(field));
    dropStaleRules(draft);
    const words = members[0].name.split("_");
    const shared = words.findIndex((word, index) =>
      members.some(({ name }) => name.split("_")[index] !== word),
    );
    const name = freeName(draft, words.slice(0, Math.max(shared, 0)).join("_") || "choice");
    draft.fields.splice(place, 0, { name, type: "choice", options, ...pageKey(draft) });
    draft.selection = new Set(options);
  });
}

export function setType(draft, field, type) {
  draft.change(() => {
    const box = boxAround(boxedItems(field).map((item) => item.box));
    const leavesBounds = (field.type === "date") !== (type === "date");
    for (const [key, types] of Object.entries(draft.schema.key_types)) {
      if (!types.includes(type) || (leavesBounds && ["min", "max"].includes(key))) delete field[key];
    }
    Object.assign(
      field,
      type === "choice" ? { type, box: undefined, options: [{ value: "Option", box }] } : { type, box },
    );
    draft.selection = new Set(boxedItems(field));
  });
}

export function renameField(draft, field, name) {
  const { definition } = draft;
  const swap = (each) => (each === field.name ? name : each);
  draft.change(
    () => {
      for (const check of definition.checks ?? [])
        Object.assign(check, { fields: check.fields.map(swap), total: swap(check.total) });
      definition.page_key = definition.page_key?.map(swap);
      field.name = name;
    },
    { fromPanel: true },
  );
}

export function moveColumn(draft, field, to) {
  if (to < 0 || to >= draft.fields.length) return;
  draft.change(() => draft.fields.splice(to, 0, ...draft.fields.splice(draft.fields.indexOf(field), 1)));
}

export function sortColumns(draft) {
  const box = (field) => boxAround(boxedItems(field).map((item) => item.box));
  draft.change(() =>
    draft.fields.sort((first, second) => {
      const [a, b] = [box(first), box(second)];
      const rise = a[1] + a[3] / 2 - (b[1] + b[3] / 2);
      return (
        pageOf(first) - pageOf(second) || (Math.abs(rise) < Math.min(a[3], b[3]) / 2 ? a[0] - b[0] : rise)
      );
    }),
  );
}
