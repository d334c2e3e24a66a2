// The parts of the /v1 replies that the page reads. docs/openapi.json and docs/reports.md describe them.

type Cell = string | number | boolean | null;
type Standing = "certain" | "disputed" | "impossible";
type PeerState = "clean" | "disputed" | "inconsistent" | "unreachable" | "unknown";

interface Choices {
  repair: string;
  trust: string;
}

interface Refusal {
  status: string;
  message: string;
  summary?: string;
  hint?: string;
  file?: string;
  line?: number;
  column?: number;
  length?: number;
}

interface Schema extends Choices {
  peer: string;
  takes_decisions: boolean;
  allows_decisions: boolean;
  tables: Relation[];
  views: Relation[];
  warnings: string[];
}

interface Relation {
  name: string;
  columns: { name: string; type: string }[];
}

interface Link {
  peer: string;
  neighbor: string;
}

interface Peers {
  peer: string;
  peers: { name: string; remote: boolean; state: PeerState }[];
  trust: (Link & { trust: "more" | "same" })[];
  derives: Link[];
}

interface VaryingCell {
  row: number;
  column: number;
  bounded: boolean;
  null: boolean;
  rivals?: string[];
}

interface Answers {
  columns: string[];
  types: string[];
  ranges: number[];
  count: number;
  certain: number;
  disputed: number;
  /** The rows then have no label, and neither count is sent. */
  one_solution?: true;
  /** These two are sent with a report, which has no label and no counts either. */
  per?: string[];
  varying?: VaryingCell[];
  warnings: string[];
  rows: (string | null)[][];
}

interface Fact {
  peer: string;
  table: string;
  columns: string[];
  values: Cell[];
  source: string | null;
  involved: number[];
}

interface Citation {
  peer: string;
  name: string | null;
  text: string;
  line: number;
}

interface Violation {
  rows: Fact[];
  backing: number[];
  missing: Fact | null;
}

interface ConstraintReport {
  constraint: Citation;
  dropped: boolean;
  closes_cycle: boolean;
  violations: number;
  rows: number;
  samples: Violation[];
  skipped_rows: number;
  null_columns: string[];
}

interface TableReport {
  name: string;
  rows: number;
  merged: number;
  keeps_duplicates: boolean;
  dropped: number;
  overruled: number;
  joined: number;
  mended: number;
  certain?: number;
  imported?: number;
  disputed?: number;
  deleted?: number;
}

interface Check {
  peers: [{ peer: string; consistent: boolean; tables: TableReport[]; constraints: ConstraintReport[] }];
  warnings: string[];
}

interface Account {
  row: Fact;
  decided_by: string;
  standing: Standing;
  outcome: "kept" | "deleted" | "inserted" | "not inserted" | "overruled" | "mended" | "dropped";
  constraint: Citation | null;
  because: Account[];
  missing: Fact | null;
  withheld: boolean;
  rulings: Ruling[];
  decision: Decision | null;
  victories: Ruling[];
  links: { from: Fact; to: Fact; condition: string | null }[];
  more_links: number;
}

interface WeighedSide {
  weight: number;
  source: string;
  known_right: number;
  known_wrong: number;
}

interface Weighing {
  own: WeighedSide;
  rival: WeighedSide;
  rival_is_known: boolean;
  known_values: number;
  decided_values: number;
}

interface Ruling {
  kind: "overruled" | "mended" | "tied" | "tolerated";
  weighing: Weighing | null;
  row: Fact;
  constraint: Citation;
  column: string | null;
  preference: string | null;
  rival: Fact;
}

interface RangeEnd {
  value: Cell;
  with: Fact[];
  more_with: number;
  without: Fact[];
  more_without: number;
}

interface Explanation {
  verdict: Standing;
  columns: string[];
  row: Cell[];
  traced: boolean;
  derivations: { rows: Account[]; absent: Account[] }[];
  more_derivations: number;
  loss: Account[];
  more_loss: number;
  ranges: { column: string; least: RangeEnd; greatest: RangeEnd }[];
  stops: string[];
  needs_no_rows: boolean;
}

interface Conflict {
  rows: Fact[];
  constraints: Citation[];
}

interface Dispute {
  id: string;
  table_name: string;
  constraint_name: string;
  key: string | null;
  size: number;
  columns: string[];
  open_columns: string[];
  state: string;
  rivals: (Fact & { fate: string })[];
}

interface Move {
  rival: number;
  against: number[];
  picks_values: boolean;
  refusal: string | null;
}

interface Side {
  rivals: number[];
  votes: number;
  sources: { source: string | null; votes: number }[];
  keep: Move | null;
  drop: Move | null;
}

interface DecidedDispute extends Dispute {
  decisions: Decision[];
  sides: Side[];
  side_count: number;
}

interface Gain {
  least: Cell[];
  most: Cell[];
  by_rival: (Cell[] | null)[];
}

interface Impact {
  measures: { column: string | null; total: Cell; counts_cells?: true }[];
  count: number;
  conflicts: (Dispute & Gain)[];
  warnings?: string[];
}

interface CellExplanation {
  per: string[];
  row: Cell[];
  certainty: string;
  presence: Impact;
  cells: (Impact & {
    column: string;
    value: Cell;
    min: Cell;
    max: Cell;
    varies: boolean;
    bounded: boolean;
  })[];
}

interface Decision {
  id: string;
  conflict: string;
  time: string;
  author: string | null;
  note: string | null;
  constraint: string;
  keep: Fact | null;
  drop: Fact[];
  picks_values: boolean;
  stale: string | null;
}

interface Decided {
  decisions: Decision[];
  count: number;
  warnings: string[];
  settled?: number;
  opened?: number;
}

interface DecidedInBulk extends Decided {
  rows: number;
  without_side: number;
  with_several_sides: number;
  refused: number;
  first_refusal: string | null;
}
