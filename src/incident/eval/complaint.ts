import { basename } from 'node:path';
import { titleOfTest } from '../../domain/failing-tests.ts';
import { excerpt } from '../../domain/text.ts';
import type { Ticket, TicketComment } from '../../domain/ticket.ts';
import { docLines, type SplitChange } from '../../evidence/change-proof/split-change.ts';
import type { SuiteRun } from '../../evidence/compare-tests.ts';
import { excerptWithFailures, outputByTest } from '../../evidence/failing-tests/test-output.ts';
import { withoutParameters } from '../../evidence/failing-tests/test-status.ts';
import { describeFailure } from '../../evidence/failure.ts';
import { isComment } from '../../evidence/proof/rules/rule.ts';
import { fence } from '../../render/markdown.ts';
import { inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import { isProductPath } from '../../workspace/ecosystems/paths.ts';
import { type FileDiff, linesOf, textAfter, textBefore } from '../../workspace/git/parse-diff.ts';

/** What a complaint must not hold, each without its spaces and in lower case. */
export interface Spoilers {
  code: string[];
  message: string[];
}

const MOST = { tests: 8, sourceLines: 12, outputCharacters: 2000, ticketCharacters: 16_000 };
/** A shorter line, such as `return null;`, tells nothing. */
const TELLING_LENGTH = 14;

const TRAILING_COMMENT = / (?:#|\/\/) [^'"`]{8,}$/;
/** What a runner puts before a line of source that it shows. */
const LINE_NUMBER = /^[\s>]*(?:\d+ ?[|:])?/;

const squeeze = (text: string): string => text.replace(/\s+/g, '').toLowerCase();

/** The lines that the fix adds to the product, less its inline tests and the examples in its documentation. */
export function addedProductLines(file: FileDiff): string[] {
  const after = textAfter(file);
  const product = squeeze(inlineTestsOf(file.path)?.product(after) ?? after);
  const docs = docLines(file.path, after);
  return linesOf(file, 'added')
    .filter(({ text, newLine }) => !docs.has(newLine) && product.includes(squeeze(text)))
    .map(({ text }) => text);
}

export function spoilersOf({ rest }: Pick<SplitChange, 'rest'>, message: string): Spoilers {
  const telling = (lines: string[]): string[] => lines.map(squeeze).filter(({ length }) => length >= TELLING_LENGTH);
  const code = rest
    .filter(({ path }) => isProductPath(path))
    .flatMap((file) => {
      const before = squeeze(textBefore(file));
      return telling(addedProductLines(file)).filter((line) => !before.includes(line));
    });
  // A subject may come back without its tag, as in "fix(cart): ...", and without its pull request's number.
  const bare = message.replace(/^(\[[^\]]*\] *|\S+: +)+/, '').replace(/ *\(#\d+\)$/m, '');
  // An indented or quoted line is the report, pasted into the message.
  return { code, message: telling(bare.split('\n').filter((line) => !/^( {4}|\t|>)/.test(line))) };
}

function holdsAny(text: string, spoilers: string[]): boolean {
  const squeezed = squeeze(text);
  return spoilers.some((spoiler) => squeezed.includes(spoiler));
}

export function withoutSpoilers(text: string, { code, message }: Spoilers): string {
  const all = [...code, ...message];
  return text
    .split('\n')
    .filter((line) => !holdsAny(line, all))
    .join('\n');
}

/** The new lines of a test that lead to its failure: those up to the line that the output names, else after its title. */
function callIn(file: FileDiff, title: string, output: string): string[] {
  const added = linesOf(file, 'added').filter(({ text }) => !isComment(text, file.path));
  const product = inlineTestsOf(file.path) ? addedProductLines(file).filter((text) => /\w/.test(text)) : [];
  const own = added.filter(({ text }) => !product.includes(text));
  const named = output.split(basename(file.path)).slice(1);
  const numbers = named.map((after) => Number(/^(?::|", line |\()(\d+)/.exec(after)?.[1]));
  const failing = numbers.find((number) => own.some(({ newLine }) => newLine === number));
  const heading = own.find(({ text }) => text.includes(title))?.newLine;
  const isHeadingAbove = heading !== undefined && (failing === undefined || heading < failing);
  const start = isHeadingAbove ? heading + 1 : (failing ?? Number.NaN) - MOST.sourceLines;
  const from = failing === undefined ? start : Math.max(start, failing - MOST.sourceLines);
  const to = failing === undefined ? from + MOST.sourceLines : failing + 2;
  return own.filter(({ newLine }) => newLine >= from && newLine <= to).map(({ text }) => text);
}

/** The comments and documentation in the fix's tests often explain the cause, and some runners print them. */
export function withoutRemarks(text: string, files: FileDiff[]): string {
  const remarks = new Set<string>();
  let kept = text;
  for (const file of files) {
    const docs = docLines(file.path, textAfter(file));
    for (const { text: line, newLine } of linesOf(file, 'added')) {
      const trailing = TRAILING_COMMENT.exec(line)?.[0];
      if (docs.has(newLine) || isComment(line, file.path)) remarks.add(squeeze(line));
      else if (trailing) kept = kept.replaceAll(trailing, '');
    }
  }
  remarks.delete('');
  const isRemark = (line: string): boolean => remarks.has(squeeze(line.replace(LINE_NUMBER, '')));
  return kept
    .split('\n')
    .filter((line) => !isRemark(line))
    .join('\n');
}

/** Whether a symptom has room for each of `tests`. A fix cannot be graded on one that it was not told of. */
export function showsAll(tests: string[]): boolean {
  return new Set(tests.map(withoutParameters)).size <= MOST.tests;
}

export function tooManyTests(tests: string[]): string {
  return `It mends ${tests.length} tests, too many for one complaint.`;
}

/** What the first failing tests called, and what came out. */
export function symptomOf(split: SplitChange, before: SuiteRun, tests: string[], spoilers: Spoilers): string {
  const outputOf = outputByTest(before);
  const files = [...split.testFiles, ...split.testHolders];
  const clean = (text: string): string => withoutSpoilers(withoutRemarks(text, files), spoilers);
  const shown = [...new Set(tests.map(withoutParameters))].slice(0, MOST.tests).map((name) => {
    const output = outputOf({ name });
    const calls = files.map((file) => callIn(file, titleOfTest(name), output));
    const call = clean(calls.find(({ length }) => length > 0)?.join('\n') ?? '');
    return { call, output: excerptWithFailures(clean(output).trim(), [name], MOST.outputCharacters) };
  });
  const failure = describeFailure({ ...before.run, output: shown[0]?.output ?? '' });
  const headline = { crash: `A call fails with ${failure.line}`, 'timed-out': 'A call hangs' }[failure.kind as string];
  const parts = shown.map(({ call, output }) =>
    [...(call.trim() ? ['What was called:', fence(call, 'text')] : []), 'What came out:', fence(output, 'text')].join(
      '\n\n',
    ),
  );
  const origin = 'This was seen in a check that is not in the repository.';
  return [headline ?? 'A call gives the wrong result', origin, ...new Set(parts)].join('\n\n');
}

/** The ticket with its comments from before the fix. Null if it is newer than the fix, or spells the fix out. */
export function ticketBefore(
  ticket: Ticket,
  comments: TicketComment[],
  fixedAt: string,
  spoilers: Spoilers,
): string | null {
  const isEarlier = (time: string): boolean => Date.parse(time) < Date.parse(fixedAt);
  if (!isEarlier(ticket.createdAt) || holdsAny(`${ticket.title}\n${ticket.body}`, spoilers.code)) return null;
  const said = comments
    .filter(({ at, own, body }) => isEarlier(at) && !own && !holdsAny(body, spoilers.code))
    .map(({ body }) => `A comment:\n\n${body}`);
  const text = withoutSpoilers([ticket.title, ticket.body, ...said].join('\n\n'), spoilers).trim();
  return text ? excerpt(text, MOST.ticketCharacters) : null;
}
