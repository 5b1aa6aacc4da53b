// Calls the server. A failure has the status of its answer, or 0 if there was none.

import { encoded } from "./address.js";

// Servers behind one proxy share an origin, and so its storage.
const TOKEN = `clir token ${location.pathname}`;

let token = stored(() => localStorage.getItem(TOKEN));

export class Failure extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export async function ask(route, parameters = {}, signal = undefined) {
  let response, answer;
  try {
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    response = await fetch(`api/${route}?${encoded(parameters)}`, { headers, signal });
    answer = await response.json();
  } catch {
    signal?.throwIfAborted();
    throw new Failure(response?.status ?? 0, "");
  }
  signal?.throwIfAborted();
  if (!response.ok) throw new Failure(response.status, answer.error);
  return answer;
}

// For what the page can do without.
export function askIfPossible(...asked) {
  return ask(...asked).catch(() => null);
}

export function hasToken() {
  return Boolean(token);
}

export function keepToken(given) {
  token = given;
  stored(() => localStorage.setItem(TOKEN, given));
}

// A browser may forbid storage.
function stored(use) {
  try {
    return use();
  } catch {
    return null;
  }
}
