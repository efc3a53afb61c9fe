// The changes that can be made to a draft. Each is one step to undo.

import { boxAround, boxedItems, boxOf, isAnchor, isColumn, pageOf } from "./draft.js";
import { keepingRules } from "./references.js";
import { setColumnBox, setTableBox, spreadOptions } from "./table-shape.js";

const SMALLEST = 6;
const clamp = (value, low, high) => Math.round(Math.max(low, Math.min(high, value)));

/** A box moved or cut so that it lies on the page. */
export function onPage([x, y, width, height], [pageWidth, pageHeight]) {
  [width, height] = [clamp(width, SMALLEST, pageWidth), clamp(height, SMALLEST, pageHeight)];
  return [clamp(x, 0, pageWidth - width), clamp(y, 0, pageHeight - height), width, height];
}

export function unused(wanted, taken, joint = "_") {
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
export const pageKey = (draft) => (draft.page > 1 ? { page: draft.page } : {});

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
    for (const part of draft.selectedParts) {
      const { item, field, table } = part;
      const box = onPage(reshape(boxOf(part), item), draft.pageSize);
      if (!table) item.box = box;
      else if (!field) setTableBox(table, box);
      else if (!draft.selection.has(table)) setColumnBox(table, field, box);
      // Left out, the box of a choice follows its options.
      if (field?.type === "choice") delete field.box;
    }
  }, options);
}

export function duplicateSelection(draft) {
  const parts = draft.selectedParts;
  if (!parts.length || parts.some(({ table }) => table)) return;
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
    draft.fields.splice(end++, 0, Object.assign(copy, { name: freeName(draft, field.name), id: undefined }));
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
        .filter(isAnchor)
        .map(({ item }) => append(draft.definition.anchors, lowered(item)));
      draft.selection = new Set([...draft.selectedFields.flatMap(copyField), ...anchors]);
    }
  });
}

export function deleteSelection(draft) {
  if (!draft.selection.size) return;
  const edit = () => {
    const stays = (item) => !draft.selection.has(item);
    const { definition } = draft;
    for (const field of draft.selectedFields.filter((each) => each.type === "choice" && !isColumn(each))) {
      Object.assign(field, { options: field.options.filter(stays), box: undefined });
    }
    definition.fields = draft.fields.filter((field) => boxedItems(field).some(stays));
    for (const table of draft.tables) table.columns = table.columns.filter(stays);
    definition.tables = draft.tables.filter((table) => stays(table) && table.columns.length);
    definition.anchors = definition.anchors.filter(stays);
    draft.selection = new Set();
  };
  draft.change(() => keepingRules(draft, edit));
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
    keepingRules(draft, () => {
      draft.definition.fields = draft.fields.filter((field) => !members.includes(field));
    });
    const words = members[0].name.split("_");
    const shared = words.findIndex((word, index) =>
      members.some(({ name }) => name.split("_")[index] !== word),
    );
    const name = freeName(draft, words.slice(0, Math.max(shared, 0)).join("_") || "choice");
    draft.fields.splice(place, 0, { name, type: "choice", options, ...pageKey(draft) });
    draft.selection = new Set(options);
  });
}

function retype(draft, field, type) {
  const box = isColumn(field) ? undefined : boxAround(boxedItems(field).map((item) => item.box));
  const leavesBounds = (field.type === "date") !== (type === "date");
  for (const [key, types] of Object.entries(draft.schema.key_types)) {
    if (!types.includes(type) || (leavesBounds && ["min", "max"].includes(key))) delete field[key];
  }
  Object.assign(field, { type, box: type === "choice" ? undefined : box });
  if (type !== "choice") return;
  if (box) field.options = [{ value: "Option", box }];
  else spreadOptions(field, ["1", "2"]);
}

export function setType(draft, fields, type) {
  draft.change(() => {
    for (const field of fields.filter((each) => each.type !== type)) retype(draft, field, type);
    draft.selection = new Set(fields.flatMap(boxedItems));
  });
}

/** Of a field, a column or a table. */
export function rename(draft, part, name) {
  const edit = () => {
    if (draft.savedNames.has(part.name)) part.id ??= part.name;
    if (part.id === name) delete part.id;
    part.name = name;
  };
  draft.change(() => keepingRules(draft, edit), { fromPanel: true });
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
