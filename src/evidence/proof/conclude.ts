import type { Proof } from '../../domain/proof.ts';
import { firstLine } from '../../domain/text.ts';
import { listed } from './rules/rule.ts';

export type Facts = Omit<Proof, 'outcome' | 'summary'>;

export function refusal({ flags }: Pick<Facts, 'flags'>): string | null {
  const details = flags.filter(({ level }) => level === 'refuse').map(({ detail }) => detail);
  return details.length === 0 ? null : details.join(' ');
}

/** What may be said of the other tests, where none was seen to newly fail. */
export function withoutNewFailures({ tests, flags }: Pick<Facts, 'tests' | 'flags'>): string {
  const has = (wanted: string): boolean => flags.some(({ rule }) => rule === wanted);
  if (tests === null || has('tests-tell-nothing')) return 'No test suite could check it further.';
  return has('tests-stopped-early') ? 'The tests stopped early, so some may newly fail.' : 'No test newly fails.';
}

/** The outcome, once no run is left to make. */
export function conclude(facts: Facts): Pick<Proof, 'outcome' | 'summary'> {
  const refused = refusal(facts);
  if (refused !== null) return { outcome: 'failed', summary: `The fix is refused. ${refused}` };
  const mended = facts.failsBefore === true && facts.passesAfter === true;
  const broken = facts.tests?.newFailures ?? [];
  if (broken.length > 0) {
    return mended
      ? { outcome: 'breaks-tests', summary: `The fix mends the reproduction, but breaks tests: ${listed(broken)}.` }
      : { outcome: 'failed', summary: `The fix breaks tests: ${listed(broken)}.` };
  }
  const tests = withoutNewFailures(facts);
  if (mended) {
    return { outcome: 'proven', summary: `The reproduction fails on the base and passes with the fix. ${tests}` };
  }
  const why = facts.before
    ? `The reproduction may not run here: ${firstLine(facts.before.output)}`
    : 'There is no reproduction, so no run shows that the fix mends the bug.';
  return { outcome: 'unproven', summary: `${why} ${tests}` };
}
