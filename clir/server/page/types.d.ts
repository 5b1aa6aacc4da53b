// The shapes of the API's answers, as far as the page reads them. `records.py` describes them.

type Span = [start: number, end: number];
type Fields = Record<string, unknown>;
type Child = Node | string | false | null | undefined | Child[];
type Asked = Record<string, string | number | boolean | string[] | null | undefined>;

interface State {
  q: string;
  lang: string;
  only: string;
  least_coverage: string;
  offset: string;
  doc: string;
  part: string;
  open: string;
  where: string[];
  pin: string[];
  ban: string[];
}

interface Named {
  lang: string;
  id: string;
}

interface Described extends Named {
  title: string;
  fields: Fields;
}

interface Link extends Named {
  title: string;
  type: string;
  page: number | null;
}

interface Match {
  word: string;
  term: string;
  count: number;
  weight: number;
  score: number;
}

interface WordScore {
  word: string;
  matches: Match[];
  unmatched: number;
  proximity: number;
  from_feedback: boolean;
}

interface Hit extends Described {
  rank: number;
  score: number;
  snippet: string;
  matches: Span[];
  coverage: number;
  missing: string[];
  folded?: { is_section: boolean }[];
  explanation: { words: WordScore[]; dense: number; merge: number; rerank: number };
  details: { labels: string[]; senses: Record<string, string>; place: string | null; folded: Link[] };
}

interface Alternative {
  word: string;
  weight: number;
  source: string;
}

interface Translated {
  lang: string;
  translations: Record<string, { route: string[]; words: { word: string; alternatives: Alternative[] }[] }>;
}

interface Found extends Translated {
  total: number;
  unknown: string[];
  notes: string[];
  hits: Hit[];
  has_more: boolean;
}

interface FacetValue {
  value: string;
  count: number;
  where: string;
}

interface Facets {
  languages: Record<string, number>;
  fields: Record<string, FacetValue[]>;
  alternatives: Record<string, FacetValue[]>;
  folders: FacetValue[];
}

interface Rendered {
  translation?: string;
  gloss?: [word: string, meaning: string][];
}

interface Passage extends Rendered {
  text: string;
  matches: Span[];
}

interface Passages extends Described {
  part: number;
  parts: number;
  passages: Passage[];
  place: string | null;
  previous: Link | null;
  next: Link | null;
  editions: Link[];
  other_files: Link[];
}

interface Language {
  code: string;
  name: string;
  direction: "ltr" | "rtl";
  documents: number;
}

interface Answers {
  search: Found;
  translate: Translated;
  facets: Facets;
  suggest: { suggestion: string | null };
  complete: { words: string[] };
  passages: Passages;
  render: { texts: Rendered[] };
  languages: { languages: Language[] };
  ticket: { ticket: string };
}
