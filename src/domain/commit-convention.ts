/** How a repository words the subject of a commit that fixes a bug. */
export interface CommitConvention {
  /** What stands before the words, such as `fix(cart): `. */
  prefix: string;
  /** Whether the words start with a capital. */
  capital: boolean;
}

/** For a history that shows none. The usual commit linters accept it. */
export const CONVENTIONAL: CommitConvention = { prefix: 'fix: ', capital: false };

export interface History {
  /** The subjects of the latest commits, and of the latest that changed the files of the fix. Newest first. */
  recent: string[];
  nearby: string[];
  /** The files of the fix. */
  paths: string[];
  ticket: string | null;
  /** Whether a linter of conventional commits is set up. */
  linted: boolean;
}

const FEWEST_COMMITS = 5;
const MAJORITY = 0.6;

const TYPED = /^(?:feat|fix|chore|docs|refactor|test|tests|ci|build|perf|style|revert)(?:\(([\w./ -]{1,30})\))?!?: /;
const TICKETED = /^(\[?)[A-Z][A-Z0-9]+-\d+(\]?:? )/;
const EMOJI = /^(?::[a-z_]+:|\p{Extended_Pictographic}\ufe0f?) /u;
/** A part of the code, as in `net/http: ` and `[parser] `, or a kind of change, as in `BUG: `. */
const LABELLED = /^(?:([\w./-]{1,30}): |\[([\w./-]{1,30})\] )/;
const BUG_LABEL = /^(?:bug|fix|bugfix|fixed|hotfix)$/i;
const KIND_LABEL = /^(?:feat|feature|enh|docs?|maint|chore|tests?|tst|refactor|ci|release)$/i;
const AUTOMATIC = /^(?:Merge |Revert "|Bump |v?\d+\.\d+)/;

function isUsual(subjects: string[], pattern: RegExp): boolean {
  return subjects.filter((subject) => pattern.test(subject)).length >= subjects.length * MAJORITY;
}

function commonest(values: (string | undefined)[]): string | undefined {
  const count = (value?: string): number => values.filter((other) => other === value).length;
  return values.filter(Boolean).sort((a, b) => count(b) - count(a))[0];
}

function typedPrefix({ recent, nearby }: History): string {
  const scope = commonest(nearby.map((subject) => TYPED.exec(subject)?.[1]));
  return scope && isUsual(recent, /^\w+\(/) ? `fix(${scope}): ` : CONVENTIONAL.prefix;
}

function labelledPrefix({ recent, nearby, paths }: History): string {
  const labelsIn = (subjects: string[]): string[] =>
    subjects.flatMap((subject) => LABELLED.exec(subject)?.slice(1).find(Boolean) ?? []);
  const labels = labelsIn(recent);
  const bugLabel = commonest(labels.filter((label) => BUG_LABEL.test(label)));
  const isByKind = labels.filter((label) => BUG_LABEL.test(label) || KIND_LABEL.test(label)).length > labels.length / 2;
  const folder = /([\w-]{1,30})\/[^/]*$/.exec(paths[0] ?? '')?.[1];
  const area = commonest(labelsIn(nearby).filter((label) => !KIND_LABEL.test(label))) ?? folder;
  const label = isByKind ? bugLabel : area;
  if (!label) return '';
  return isUsual(recent, /^\[/) ? `[${label}] ` : `${label}: `;
}

function prefixOf(history: History): string {
  const { recent, ticket } = history;
  if (isUsual(recent, TYPED)) return typedPrefix(history);
  if (isUsual(recent, TICKETED)) {
    const form = commonest(recent.map((subject) => TICKETED.exec(subject)?.slice(1).join('KEY')));
    return form && ticket && /^[A-Z][A-Z0-9]{1,15}-\d{1,9}$/.test(ticket) ? form.replace('KEY', ticket) : '';
  }
  if (isUsual(recent, EMOJI)) return isUsual(recent, /^:/) ? ':bug: ' : '🐛 ';
  return isUsual(recent, LABELLED) ? labelledPrefix(history) : '';
}

/** The convention that most of the latest commits follow. */
export function conventionOf(history: History): CommitConvention {
  const recent = history.recent.filter((subject) => !AUTOMATIC.test(subject));
  const isTyped = isUsual(recent, TYPED);
  if (recent.length < FEWEST_COMMITS || (history.linted && !isTyped)) return CONVENTIONAL;
  const prefix = prefixOf({ ...history, recent });
  const words = recent.map((subject) =>
    [TYPED, TICKETED, EMOJI, LABELLED].reduce((rest, mark) => rest.replace(mark, ''), subject),
  );
  const capital = isUsual(words, /^\p{Lu}/u);
  return prefix || capital || isUsual(words, /^\p{Ll}/u) ? { prefix, capital } : CONVENTIONAL;
}
