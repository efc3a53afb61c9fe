// What the template says about each field of a form. A version never changes, so it is fetched once.

import { get, path } from "../api.js";

const known = new Map();

/** Gives {fields: Map of name to definition, pageSizes}. */
export function templateFields({ template, template_version: version }) {
  const key = `${version} ${template}`;
  if (!known.has(key)) {
    const fetched = get(path`/templates/${template}/fields`, { version }).then(({ fields, page_sizes }) => ({
      fields: new Map(fields.map((field) => [field.name, field])),
      pageSizes: page_sizes,
    }));
    fetched.catch(() => known.delete(key));
    known.set(key, fetched);
  }
  return known.get(key);
}
