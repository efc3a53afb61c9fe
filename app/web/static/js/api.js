// Calls to the public HTTP API, with the session's CSRF token.

import { told, withReasonsTold } from "./language/messages.js";

export class ApiError extends Error {
  constructor(status, problem) {
    super(told(problem?.detail) ?? problem?.title ?? `The server answered with error ${status}. Try again.`);
    Object.assign(this, { status, code: problem?.code, problem });
  }
}

const unreachable = () =>
  new ApiError(0, {
    code: "unreachable",
    detail: "Inkrow cannot be reached. Check that it is running, then try again.",
  });

export const session = { name: "", role: "", csrf_token: "" };
export const isAdmin = () => session.role === "admin";
export const mayEdit = () => session.role !== "read-only";

/** A tag for paths that escapes what is put in: path`/templates/${name}`. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

export function url(route, query = {}) {
  const given = Object.entries(query)
    .flatMap(([key, values]) => [values].flat().map((value) => [key, value]))
    .filter(([, value]) => (value ?? "") !== "");
  return `/api/v1${route}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

function refusal(route, status, problem) {
  if (status === 401 && !route.startsWith("/session")) dispatchEvent(new Event("signed-out"));
  return new ApiError(status, problem);
}

async function request(method, route, { query, body, keepalive, signal } = {}) {
  const headers = { "X-CSRF-Token": session.csrf_token };
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const response = await fetch(url(route, query), { method, headers, body, keepalive, signal }).catch(() => {
    throw unreachable();
  });
  if (!response.ok) throw refusal(route, response.status, await response.json().catch(() => null));
  return response;
}

export async function send(method, route, body, options) {
  const response = await request(method, route, { body, ...options });
  return response.status === 204 ? null : JSON.parse(await response.text(), withReasonsTold);
}

export const get = (route, query) => send("GET", route, undefined, { query });
export const post = (route, body) => send("POST", route, body);
export const getBlob = async (route, query) => (await request("GET", route, { query })).blob();
export const postForBlob = async (route, body) => (await request("POST", route, { body })).blob();

/** Every item of a paged list. */
export async function getAll(route) {
  const items = [];
  for (;;) {
    const page = await get(route, { limit: 500, offset: items.length });
    items.push(...page.items);
    if (!page.items.length || items.length >= page.total) return items;
  }
}

export function formData(entries) {
  const data = new FormData();
  for (const entry of entries) data.append(...entry);
  return data;
}

/** A POST that reports its progress, which fetch cannot. */
export function upload(route, body, { key, onProgress, signal }) {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    call.open("POST", url(route));
    call.responseType = "json";
    call.setRequestHeader("X-CSRF-Token", session.csrf_token);
    call.setRequestHeader("Idempotency-Key", key);
    call.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    call.onload = () =>
      call.status < 300 ? resolve(call.response) : reject(refusal(route, call.status, call.response));
    call.onerror = call.onabort = () => reject(unreachable());
    signal.addEventListener("abort", () => call.abort());
    call.send(body);
  });
}
