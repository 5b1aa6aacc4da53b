// Shows every filter, pin and ban that is in force, each as a link that lifts it.

import { current, searchWith, without } from "./address.js";
import { byId, fill, make } from "./elements.js";
import { nameOf } from "./languages.js";
import { say } from "./words.js";

export function showConditions() {
  const { q, where, only, pin, ban } = current();
  const filters = [
    only && lifting(only.split(",").map(nameOf).join(", "), { only: "" }),
    where.map((condition) => lifting(condition, { where: without(where, condition) })),
    pin.map((ruling) => lifting(described(ruling, "="), { pin: without(pin, ruling) })),
    ban.map((ruling) => lifting(described(ruling, "≠"), { ban: without(ban, ruling) })),
  ];
  fill(byId("conditions"), q && filters);
}

/**
 * Takes apart a pin or a ban such as `bank=de:Ufer`.
 * @param {string} ruling
 */
export function parsed(ruling) {
  const [, word = ruling, lang = "", translation = ""] = ruling.match(/^(.*?)=(?:([\w-]+):)?(.*)$/s) ?? [];
  return { word, lang, translation };
}

/**
 * @param {string} ruling
 * @param {string} sign
 */
function described(ruling, sign) {
  const { word, lang, translation } = parsed(ruling);
  return `${word} ${sign} ${translation}${lang ? ` (${nameOf(lang)})` : ""}`;
}

/**
 * @param {string} text
 * @param {Partial<State>} changes
 */
function lifting(text, changes) {
  return make(
    "a.condition",
    { href: searchWith(changes), "aria-label": say("Lift {0}", text) },
    make("bdi", {}, text),
    " ×",
  );
}
