import { posix } from 'node:path';
import type { RunResult } from '../../domain/command.ts';
import { describeReproduction, type Reproduction } from '../../domain/reproduction.ts';
import { type EnvironmentFault, environmentFault, signIn } from './environment-fault.ts';

const ABSENT =
  /\b(?:missing|not (?:found|set|defined|exist)|no such|unset|undefined|without|gone|deleted|renamed|(?:can(?:no|')t|could(?: no|n')t|unable to|fails? to) (?:find|open|read|load|connect|reach)|refus\w+|unreachable|required?s?|crash\w*|ENOENT)\b|\wError\b|n't exist/i;
const IN_WORDS: Partial<Record<EnvironmentFault['kind'], RegExp>> = {
  file: /\bmissing (?:\w+ )?(?:file|template)|\b(?:file|template) (?:is |was )?(?:not found|missing)|(?:cannot|can't) find (?:its|the|a) (?:\w+ )?(?:file|template)|ENOENT|FileNotFound|NoSuchFile|no such file/i,
  variable:
    /\bKeyError\b|\bmissing (?:\w+ ){0,2}(?:key|variable)|\b(?:key|variable) (?:is |was )?(?:not (?:found|set)|missing)/i,
  service: /connection (?:is |was )?refused|refuses connections?/i,
  host: /unknown host|wrong host/i,
};

/** Whether the complaint is about this very thing being missing, which makes it the bug and no fault of the run's. */
function isReported(complaint: string, { kind, name }: Pick<EnvironmentFault, 'kind' | 'name'>): boolean {
  // A path may differ from machine to machine.
  const short = name && posix.basename(name);
  const quoted = signIn(complaint);
  if (quoted?.kind === kind && quoted.name && short) return posix.basename(quoted.name) === short;
  if (kind === 'tests') return false;
  if (quoted?.kind === kind || IN_WORDS[kind]?.test(complaint)) return true;
  if (!short || kind === 'tool') return false;
  return complaint.split(/\n|[.!?] /).some((sentence) => sentence.includes(short) && ABSENT.test(sentence));
}

/** What a run of the reproduction lacked, unless that is what the complaint is about. */
export function faultOfReproduction(
  reproduction: Reproduction,
  run: RunResult,
  complaint: string,
): EnvironmentFault | null {
  const started = run.outcome !== 'refused';
  // A page's console is full of errors that are not the reproduction's.
  if (reproduction.kind === 'browser' && started) return null;
  const fault = environmentFault(run, 'run', describeReproduction(reproduction));
  return fault && started && isReported(complaint, fault) ? null : fault;
}
