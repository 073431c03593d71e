import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import type { Finding } from '../src/domain/review/finding.ts';
import { spellingsOf } from '../src/evidence/locate/words.ts';
import { mergeFindings } from '../src/review/merge/merge-findings.ts';
import { type BenchOptions, MissingInputError, type Row } from './support/benchmark.ts';

interface Comment {
  id: string;
  text: string;
  /** Equal for duplicates; null where nobody knows. */
  golden_id: string | null;
}

interface Pull {
  split: string;
  comments: Comment[];
}

interface Score {
  precision: number;
  recall: number;
}

/** Given all of a pull request's comments, says of any two whether they are one finding. */
type Rule = (comments: Comment[]) => (a: Comment, b: Comment) => boolean;

const TARGET: Score = { precision: 0.95, recall: 0.85 };

/** The data has no places, so every comment is put on one line and only its words can keep it apart. */
function toFinding({ id, text }: Comment): Finding {
  const place = { path: 'file', line: 1, endLine: 1 };
  const rest = { why: '', quote: '', fix: '', replacement: null, reproduction: null, question: false };
  return { priority: 'P2', concern: 'bug', ...place, title: text, ...rest, foundBy: [id] };
}

const wholeReview: Rule = (comments) => {
  const { findings } = mergeFindings(comments.map(toFinding));
  return (a, b) => findings.some(({ foundBy }) => foundBy.includes(a.id) && foundBy.includes(b.id));
};

const twoAlone: Rule = () => (a, b) => wholeReview([a, b])(a, b);

function wordOverlap(least: number): Rule {
  const wordsOf = ({ text }: Comment): Set<string> =>
    new Set(spellingsOf(text).flatMap((word) => (word.length > 3 ? [word.toLowerCase()] : [])));
  return (comments) => {
    const words = new Map(comments.map((comment) => [comment, wordsOf(comment)]));
    return (a, b) => {
      const [ours = new Set(), theirs = new Set()] = [words.get(a), words.get(b)];
      const shared = [...ours].filter((word) => theirs.has(word)).length;
      return shared >= least * (ours.size + theirs.size - shared);
    };
  };
}

/** Over the pairs in which both comments have a label. The rule sees the unlabelled ones too, and no label. */
function score(pulls: Pull[], rule: Rule): Score {
  const pairs = pulls.flatMap(({ comments }) => {
    const same = rule(comments);
    const labelled = comments.filter(({ golden_id }) => golden_id !== null);
    return labelled.flatMap((a, index) =>
      labelled.slice(0, index).map((b) => ({ merged: same(a, b), duplicate: a.golden_id === b.golden_id })),
    );
  });
  const right = pairs.filter(({ merged, duplicate }) => merged && duplicate).length;
  return {
    precision: right / pairs.filter(({ merged }) => merged).length,
    recall: right / pairs.filter(({ duplicate }) => duplicate).length,
  };
}

/** Word overlap at the threshold with the best F1 on `dev`. */
function tunedBaseline(dev: Pull[]): Rule {
  const f1 = ({ precision, recall }: Score): number => (2 * precision * recall) / (precision + recall) || 0;
  const rules = Array.from({ length: 40 }, (_, step) => wordOverlap((step + 1) / 100));
  const scored = rules.map((rule) => ({ rule, f1: f1(score(dev, rule)) }));
  return scored.reduce((best, one) => (one.f1 > best.f1 ? one : best)).rule;
}

function parseSplit(args: string[]): string {
  return new Command('npm run bench -- merge --')
    .addOption(new Option('--split <NAME>', 'the half to score').choices(['dev', 'test']).default('test'))
    .allowUnknownOption()
    .allowExcessArguments()
    .parse(args, { from: 'user' })
    .opts<{ split: string }>().split;
}

export default async function merge({ data, args }: BenchOptions): Promise<Row[]> {
  if (data === undefined) throw new MissingInputError('it needs --data DIR');
  const { prs }: { prs: Pull[] } = JSON.parse(await readFile(join(data, 'review-dupes.json'), 'utf8'));
  const half = (name: string): Pull[] => prs.filter(({ split }) => split === name);
  const split = parseSplit(args);
  const show = ({ precision, recall }: Score): string => `${precision.toFixed(3)} / ${recall.toFixed(3)}`;
  const baseline = `word overlap: ${show(score(half(split), tunedBaseline(half('dev'))))}`;
  const whole = score(half(split), wholeReview);
  return [
    {
      measure: `Merging a whole review (${split}): precision / recall`,
      baseline,
      warroom: show(whole),
      target: `${TARGET.precision} / ${TARGET.recall}`,
      met: whole.precision >= TARGET.precision && whole.recall >= TARGET.recall,
    },
    {
      measure: `Merging two findings alone (${split}): precision / recall`,
      baseline,
      warroom: show(score(half(split), twoAlone)),
      target: '',
      met: null,
    },
  ];
}
