import { type ChangeProof, holds } from '../domain/change-proof.ts';
import { describeReproduction } from '../domain/reproduction.ts';
import { shortSha } from '../domain/text.ts';
import { ranUnsandboxed } from './facts.ts';
import { bullets, code, inline, paragraphs, titled } from './markdown.ts';
import { FLAG_LEVEL, NOT_SANDBOXED, OUTCOME, runBlock } from './proof.ts';
import { labelledLines } from './terminal.ts';

const SHOWN = 10;

export function standingOf(proof: ChangeProof): string {
  return proof.outcome === 'proven' && !holds(proof) ? 'Proven, but a flag needs a person' : OUTCOME[proof.outcome];
}

/** The lists of a proof that are not empty, each with a short label and a heading. */
export function listsOf({
  changedTests,
  tests,
  unneeded,
}: ChangeProof): [label: string, heading: string, items: string[]][] {
  const lists: ReturnType<typeof listsOf> = [
    ['Tests', "The change's tests", changedTests.files],
    ['Shown by', 'Fail without the change, and pass with it', changedTests.names],
    ['Breaks', 'Newly failing', tests?.newFailures ?? []],
    ['Unneeded', 'No test needs', unneeded],
  ];
  return lists.filter(([, , items]) => items.length > 0);
}

function commandsOf({ reproduction, tests }: ChangeProof): string[] {
  return [...(reproduction ? [describeReproduction(reproduction)] : []), ...(tests ? [tests.command.line] : [])];
}

/** For the comment on a pull request, and for a review's report. */
export function renderChangeProof(proof: ChangeProof): string {
  const flags = proof.flags.map(({ level, rule, detail }) => `${FLAG_LEVEL[level]} (${code(rule)}): ${inline(detail)}`);
  const commands = commandsOf(proof).map(code).join(' and ');
  return paragraphs(
    `**${standingOf(proof)}.** ${inline(proof.summary)}`,
    ranUnsandboxed(proof) && NOT_SANDBOXED,
    commands && `Run with ${commands}, against ${code(shortSha(proof.base))}.`,
    ...listsOf(proof).map(([, heading, items]) => titled(`${heading}:`, bullets(items.map(code), SHOWN))),
    titled('Flags:', bullets(flags)),
    proof.failsBefore && runBlock('**Without** the change', proof.before),
    proof.passesAfter === false && runBlock('**With** the change', proof.after),
  );
}

/** The outcome comes last, and so stays on the screen. */
export function renderChangeProofForTerminal(title: string, proof: ChangeProof): string {
  const rows = (label: string, items: string[]): [string, string][] => {
    const more = items.length > SHOWN ? [`and ${items.length - SHOWN} more`] : [];
    return [...items.slice(0, SHOWN), ...more].map((item, index) => [index === 0 ? label : '', item]);
  };
  return labelledLines([
    ['Change', title],
    ...rows('Command', commandsOf(proof)),
    ...listsOf(proof).flatMap(([label, , items]) => rows(label, items)),
    ...proof.flags.map(({ level, rule, detail }): [string, string] => ['Flag', `${rule} (${level}): ${detail}`]),
    ...rows('Sandbox', ranUnsandboxed(proof) ? ['none: the runs had only a scrubbed environment'] : []),
    ['Outcome', `${standingOf(proof)}. ${proof.summary}`],
  ]);
}
