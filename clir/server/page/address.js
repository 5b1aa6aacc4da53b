// The whole state of the page, which lives in its address.

const SINGLE = ["q", "lang", "only", "least_coverage", "offset", "doc", "part"];
const REPEATED = ["where", "pin", "ban"];

export function current() {
  const given = new URLSearchParams(location.search);
  return Object.fromEntries([
    ...SINGLE.map((name) => [name, given.get(name) ?? ""]),
    ...REPEATED.map((name) => [name, given.getAll(name)]),
  ]);
}

// Values that are empty are left out.
export function encoded(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  return new URLSearchParams(pairs.filter(([, value]) => value)).toString();
}

export function addressOf(changes) {
  return `?${encoded({ ...current(), ...changes })}`;
}

// Another search, which begins at its first page.
export function searchWith(changes) {
  return addressOf({ offset: "", doc: "", part: "", ...changes });
}

export function go(address) {
  history[address === (location.search || "?") ? "replaceState" : "pushState"](null, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
}

export function without(list, ...items) {
  return list.filter((item) => !items.includes(item));
}
