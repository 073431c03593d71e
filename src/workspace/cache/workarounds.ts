import { type RunResult, succeeded } from '../../domain/command.ts';
import type { Variables, Workaround } from '../ecosystems/ecosystem.ts';
import { gather } from '../ecosystems/ecosystems.ts';

const WORKAROUNDS = gather(({ workarounds }) => workarounds);

/** Runs a set-up with the `known` workarounds, and again for each other one that its failure calls for. */
export async function withWorkarounds(
  known: Workaround[],
  setUp: (workarounds: Workaround[]) => Promise<RunResult>,
): Promise<{ run: RunResult; workarounds: Workaround[] }> {
  const run = await setUp(known);
  const isNew = ({ note }: Workaround): boolean => !known.some((other) => other.note === note);
  const next = WORKAROUNDS.find(([output, workaround]) => isNew(workaround) && output.test(run.output))?.[1];
  if (!next || succeeded(run) || run.outcome !== 'exited') return { run, workarounds: known };
  return withWorkarounds([...known, next], setUp);
}

export function variablesOf(workarounds: Workaround[] = []): Variables {
  return Object.assign({}, ...workarounds.map(({ variables }) => variables));
}

export function setUpLine(setup: string, workarounds: Workaround[]): string {
  const flags = workarounds.flatMap(({ withoutFlag }) => withoutFlag ?? []);
  return setup.replace(/ (--[\w-]+)(?:=true)?(?![\w=-])/g, (words, flag) => (flags.includes(flag) ? '' : words));
}
