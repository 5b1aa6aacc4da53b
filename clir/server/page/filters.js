// Filters by language, by folder and by field, with their counts. A hit may have any of a group's ticked values.

import { current, go, searchWith, without } from "./address.js";
import { byId, fill, make } from "./elements.js";
import { nameOf } from "./languages.js";
import { number, say } from "./words.js";

// One value of a condition, as the server parts them.
const VALUE = /\s*".+?"\*?\s*(?=\||$)|[^|]+/gs;

const panel = byId("filters", HTMLDetailsElement);
// On a phone the filters are folded away.
const wide = matchMedia("(min-width: 52rem)");
wide.addEventListener("change", unfold);
unfold();

function unfold() {
  panel.open = wide.matches;
}

/** @param {Facets | null} facets */
export function showFilters(facets) {
  const groups = facets ? [languageGroup(facets.languages), folderGroup(facets.folders), ...fieldGroups(facets)] : [];
  fill(byId("facets"), groups);
  panel.hidden = !groups.some(Boolean);
}

/** @param {Record<string, number>} counts */
function languageGroup(counts) {
  const ticked = without(current().only.split(","), "");
  const langs = Object.keys(counts).filter((lang) => counts[lang] || ticked.includes(lang));
  langs.sort((one, other) => counts[other] - counts[one]);
  const options = langs.map((lang) =>
    option(lang, nameOf(lang), counts[lang], ticked.includes(lang), (isOn) => {
      const others = without(current().only.split(","), "", lang);
      return { only: (isOn ? [...others, lang] : others).join(",") };
    }),
  );
  return langs.length > 0 && Object.keys(counts).length > 1 && group(say("Language"), options);
}

/** @param {FacetValue[]} folders Each is before those in it. */
function folderGroup(folders) {
  const options = withTicked("path", folders).map((folder) => {
    const names = folder.value.replace(/\/\*$/, "").split("/");
    const isListed = folders.includes(folder);
    // A folder takes the place of those around it and in it.
    const isApart = (/** @type {string} */ value) =>
      !isInside(value, valueIn(folder)) && !isInside(valueIn(folder), value);
    const element = valueOption("path", folder, isListed ? (names.at(-1) ?? "") : folder.value, isApart);
    element.style.paddingInlineStart = `${isListed ? 0.7 * (names.length - 1) : 0}rem`;
    return element;
  });
  return options.length > 0 && group(say("Folder"), options);
}

/** @param {Facets} facets */
function fieldGroups({ fields, alternatives, folders }) {
  const names = new Set([...Object.keys(fields), ...Object.keys(alternatives)]);
  if (folders.length && !tickedOf("folder").length) names.delete("folder");
  return [...names].sort().map((name) => {
    const values = withTicked(name, Object.hasOwn(alternatives, name) ? alternatives[name] : fields[name]);
    if (values.every(({ value }) => /^\d{4}$/.test(value)))
      values.sort((one, other) => Number(other.value) - Number(one.value));
    return (
      values.length > 0 &&
      group(
        name,
        values.map((value) => valueOption(name, value, value.value, () => true)),
      )
    );
  });
}

/**
 * Adds the ticked values that have no match, so that they can still be unticked.
 * @param {string} name
 * @param {FacetValue[]} values
 */
function withTicked(name, values) {
  const lacking = tickedOf(name).filter((ticked) => !values.some((value) => isSame(valueIn(value), ticked)));
  return [...values, ...lacking.map((value) => ({ value, count: 0, where: `${name}=${value}` }))];
}

/**
 * @param {string} name
 * @param {FacetValue} facet
 * @param {string} text
 * @param {(value: string) => boolean} staysBeside Whether another ticked value stays when this one is ticked.
 */
function valueOption(name, facet, text, staysBeside) {
  const own = valueIn(facet);
  const isTicked = tickedOf(name).some((value) => isSame(value, own));
  return option(facet.where, text, facet.count, isTicked, (isOn) => {
    const others = tickedOf(name).filter((value) => !isSame(value, own));
    const values = isOn ? [...others.filter(staysBeside), own] : others;
    const conditions = current().where.filter((condition) => !condition.startsWith(`${name}=`));
    return { where: values.length ? [...conditions, `${name}=${values.join("|")}`] : conditions };
  });
}

/** @param {string} name */
function tickedOf(name) {
  const conditions = current().where.filter((condition) => condition.startsWith(`${name}=`));
  return conditions.flatMap((condition) => condition.slice(name.length + 1).match(VALUE) ?? []);
}

/** @param {FacetValue} facet */
const valueIn = ({ where }) => where.slice(where.indexOf("=") + 1);

/** @type {(one: string, other: string) => boolean} */
const isSame = (one, other) => one.trim().toLowerCase() === other.trim().toLowerCase();

/** @type {(inner: string, outer: string) => boolean} */
function isInside(inner, outer) {
  const bare = (/** @type {string} */ value) => value.replace(/^"|"?\*$/g, "").toLowerCase();
  return bare(inner).startsWith(bare(outer));
}

/**
 * @param {string} name
 * @param {Child[]} options
 */
function group(name, options) {
  return make("fieldset", {}, make("legend", {}, make("bdi", {}, name)), options);
}

/**
 * @param {string} key
 * @param {string} text
 * @param {number} count
 * @param {boolean} isOn
 * @param {(isOn: boolean) => Partial<State>} changes
 */
function option(key, text, count, isOn, changes) {
  const change = (/** @type {Event} */ event) =>
    go(searchWith(changes(/** @type {HTMLInputElement} */ (event.target).checked)));
  return make(
    "label",
    {},
    make("input", { type: "checkbox", checked: isOn && "", change, "data-key": key }),
    make("bdi", {}, text),
    make("span.count", {}, number(count)),
  );
}
