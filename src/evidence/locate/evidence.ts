import { type FileKind, PRIORS } from './file-kinds.ts';
import { churnSignal, similarCommitSignal } from './signals/commits.ts';
import { loadedSignal } from './signals/loaded.ts';
import { namedFileSignal } from './signals/named-files.ts';
import type { Clue, Signal } from './signals/signal.ts';
import { symbolSignal } from './signals/symbols.ts';
import { passageSignal, pathSignal, quotationSignal, textSignal } from './signals/text.ts';
import { traceSignal } from './signals/traces.ts';
import type { Survey } from './survey.ts';

// About what a few rare words of the title score in a text search.
const GOOD_MATCH = 10;

/**
 * A signal's strengths are measured against the best file's, or against `full` if that is higher,
 * so that the best of some poor matches does not pass for a good one.
 */
const SIGNALS = {
  trace: { read: traceSignal, full: 1 },
  loaded: { read: loadedSignal, full: 1 },
  namedFile: { read: namedFileSignal, full: 1 },
  quotation: { read: quotationSignal, full: 1 },
  symbol: { read: symbolSignal, full: 1 },
  path: { read: pathSignal, full: GOOD_MATCH },
  text: { read: textSignal, full: GOOD_MATCH },
  passage: { read: passageSignal, full: GOOD_MATCH },
  similarCommit: { read: similarCommitSignal, full: GOOD_MATCH },
  churn: { read: churnSignal, full: 1 },
} satisfies Record<string, { read: Signal; full: number }>;

export type SignalName = keyof typeof SIGNALS;

export interface FileEvidence {
  path: string;
  kind: FileKind;
  /** Each with a strength of at most 1. */
  clues: (Clue & { signal: SignalName })[];
}

/** The clues against each file that has to do with the report. */
export async function gatherEvidence(survey: Survey): Promise<FileEvidence[]> {
  const evidence: FileEvidence[] = survey.files.map(({ path, kind }) => ({ path, kind, clues: [] }));
  for (const signal of Object.keys(SIGNALS) as SignalName[]) {
    const clues = await SIGNALS[signal].read(survey);
    const best = evidence.reduce(
      (most, { path, kind }) => Math.max(most, (clues.get(path)?.strength ?? 0) * PRIORS[kind]),
      0,
    );
    const scale = Math.max(best, SIGNALS[signal].full);
    for (const file of evidence) {
      const clue = clues.get(file.path);
      if (clue) file.clues.push({ signal, strength: Math.min(1, clue.strength / scale), why: clue.why });
    }
    await survey.pace();
  }
  // Churn is the same for every report, so alone it accuses nothing.
  return evidence.filter(({ clues }) => clues.some(({ signal }) => signal !== 'churn'));
}
