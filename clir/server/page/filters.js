// Filters by language and by field, with their counts, and the conditions that are in force.

import { current, go, searchWith, without } from "./address.js";
import { byId, fill, make, number } from "./elements.js";
import { nameOf } from "./languages.js";

const panel = byId("filters");
// On a phone the filters are folded away above the hits.
const wide = matchMedia("(min-width: 52rem)");
const unfold = () => (panel.open = wide.matches);
wide.addEventListener("change", unfold);
unfold();

export function showFilters(facets) {
  const state = current();
  const groups = facets ? [languageGroup(facets.languages, state), ...Object.entries(facets.fields).map((each) => fieldGroup(...each, state))] : [];
  fill(byId("facets"), groups);
  panel.hidden = !groups.some(Boolean);
}

export function showConditions() {
  const { where, only } = current();
  const lift = (text, changes) => make("a.condition", { href: searchWith(changes), "aria-label": `Lift the filter ${text}` }, make("bdi", {}, text), " ×");
  fill(
    byId("conditions"),
    only !== "" && lift(only.split(",").map(nameOf).join(", "), { only: "" }),
    where.map((condition) => lift(condition, { where: without(where, condition) })),
  );
}

function languageGroup(counts, state) {
  const chosen = without(state.only.split(","), "");
  const langs = Object.keys(counts).filter((lang) => counts[lang] || chosen.includes(lang));
  const choice = (lang) => option(lang, nameOf(lang), counts[lang], chosen.includes(lang), (isOn) => {
    const others = without(current().only.split(","), "", lang);
    return { only: (isOn ? [...others, lang] : others).join(",") };
  });
  return langs.length > 0 && Object.keys(counts).length > 1 && group("Language", langs.sort((a, b) => counts[b] - counts[a]).map(choice));
}

function fieldGroup(name, values, state) {
  if (values.every(({ value }) => /^\d{4}$/.test(value))) values.sort((a, b) => b.value - a.value);
  const choice = ({ value, count, where }) => option(where, value, count, state.where.includes(where), (isOn) => {
    const others = without(current().where, where);
    return { where: isOn ? [...others, where] : others };
  });
  return group(name, values.map(choice));
}

function group(name, options) {
  return make("fieldset", {}, make("legend", {}, make("bdi", {}, name)), options);
}

function option(key, text, count, isOn, changes) {
  const change = (event) => go(searchWith(changes(event.target.checked)));
  return make("label", {},
    make("input", { type: "checkbox", checked: isOn && "", change, "data-key": key }),
    make("bdi", {}, text),
    make("span.count", {}, number(count)));
}
