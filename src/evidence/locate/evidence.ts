import { type FileKind, PRIORS } from './file-kinds.ts';
import { churnSignal, similarCommitSignal } from './signals/commits.ts';
import { namedFileSignal } from './signals/named-files.ts';
import { quotationSignal } from './signals/quotations.ts';
import type { Clue, Signal } from './signals/signal.ts';
import { symbolSignal } from './signals/symbols.ts';
import { passageSignal, pathSignal, textSignal } from './signals/text.ts';
import { traceSignal } from './signals/traces.ts';
import type { Survey } from './survey.ts';

/** A `relative` signal has no scale of its own, so its strengths are measured against the best file's. */
const SIGNALS = {
  trace: { read: traceSignal, relative: false },
  namedFile: { read: namedFileSignal, relative: false },
  quotation: { read: quotationSignal, relative: false },
  symbol: { read: symbolSignal, relative: false },
  path: { read: pathSignal, relative: true },
  text: { read: textSignal, relative: true },
  passage: { read: passageSignal, relative: true },
  similarCommit: { read: similarCommitSignal, relative: true },
  churn: { read: churnSignal, relative: true },
} satisfies Record<string, { read: Signal; relative: boolean }>;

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
    const scale = SIGNALS[signal].relative ? best : 1;
    for (const file of evidence) {
      const clue = clues.get(file.path);
      if (clue) file.clues.push({ signal, strength: Math.min(1, clue.strength / scale), why: clue.why });
    }
    await survey.pace();
  }
  // Churn is the same for every report, so alone it accuses nothing.
  return evidence.filter(({ clues }) => clues.some(({ signal }) => signal !== 'churn'));
}
