// Calls the server.

import { encoded } from "./address.js";

// Servers behind one proxy share an origin, and so its storage.
const TOKEN = `clir token ${location.pathname}`;

let token = stored(() => localStorage.getItem(TOKEN));

export class Failure extends Error {
  /**
   * @param {number} status That of the answer, or 0 if there was none.
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * @template {keyof Answers} Route
 * @param {Route} route
 * @param {Asked} parameters
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answers[Route]>}
 */
export async function ask(route, parameters, signal) {
  let response;
  let answer;
  try {
    const headers = token ? { Authorization: `Bearer ${token}` } : undefined;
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

/**
 * Asks for what the page can do without.
 * @template {keyof Answers} Route
 * @param {Route} route
 * @param {Asked} parameters
 * @param {AbortSignal} [signal]
 */
export function askIfPossible(route, parameters, signal) {
  return ask(route, parameters, signal).catch(() => null);
}

export function hasToken() {
  return Boolean(token);
}

/** @param {string} typed */
export function keepToken(typed) {
  token = typed;
  stored(() => localStorage.setItem(TOKEN, typed));
}

/**
 * A browser may forbid storage.
 * @template Value
 * @param {() => Value} use
 */
function stored(use) {
  try {
    return use();
  } catch {
    return null;
  }
}
