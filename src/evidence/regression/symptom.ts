import { posix } from 'node:path';
import type { RunResult } from '../../domain/command.ts';
import { truncate } from '../../domain/text.ts';
import { outputPattern } from '../../workspace/ecosystems/ecosystems.ts';
import { describeFailure, type Failure } from '../failure.ts';
import { isHang } from '../hangs.ts';
import { type NamedTests, namedTestsIn } from './named-tests.ts';

/** What is kept of a failing run: enough to tell whether another run failed in the same way. */
export interface Symptom extends Pick<Failure, 'kind' | 'type' | 'line' | 'signature'> {
  broke: boolean;
  /** It did not end by itself. Symptoms stored by release 0.1.0 lack this. */
  hangs?: boolean;
  /** The lines of the reproduction itself that the failure passed through. They are the same at every commit. */
  places: string[];
  /** Symptoms stored by release 0.1.0 lack this too. */
  tests?: NamedTests;
}

const TEXT_LIMIT = 200;
const PLACE_LIMIT = 6;
const PLACE = /([\w.[\]<>-]{1,100})(?:", line |:)(\d+(?::\d+)?)/g;
const INLINE_SCRIPT = outputPattern('inlineScript');
// The name in such a message is all that tells the bug from a commit that lacks the feature.
const ABSENT_NAME = outputPattern('absentName');
const SAME_WORDING = 0.6;

/** `root` is the work tree's: some runners name a test by its file, and each workspace has another root. */
export function symptomOf(run: RunResult, frozenPaths: string[], root?: string): Symptom {
  const { kind, type, line, signature, broke } = describeFailure(run);
  const names = new Set(frozenPaths.map((path) => posix.basename(path)));
  const places = [...run.output.matchAll(PLACE)]
    .filter(([, file = '']) => names.has(file) || INLINE_SCRIPT.test(file))
    .map(([, file, position]) => `${file}:${position}`);
  const output = root ? run.output.replaceAll(`${root}/`, '') : run.output;
  return {
    kind,
    type,
    line: truncate(broke?.line ?? line, TEXT_LIMIT),
    signature: truncate(signature, TEXT_LIMIT),
    broke: broke !== null,
    hangs: isHang(run),
    places: [...new Set(places)].slice(0, PLACE_LIMIT),
    tests: run.outcome === 'exited' ? namedTestsIn(output) : undefined,
  };
}

export function isHanging({ kind, hangs }: Symptom): boolean {
  return hangs ?? kind === 'timed-out';
}

function sharedWording(a: string, b: string): number {
  const [left, right] = [new Set(a.split(/\W+/)), new Set(b.split(/\W+/))];
  return [...left].filter((word) => right.has(word)).length / Math.max(left.size, right.size);
}

function atSamePlace(bug: Symptom, other: Symptom): boolean {
  if (bug.places.length === 0 || other.places.length === 0) return true;
  return bug.places.every((place) => other.places.includes(place));
}

function failsOtherTests({ tests: bug }: Symptom, { tests: other }: Symptom): boolean {
  return bug !== undefined && other !== undefined && !bug.failed.some((name) => other.failed.includes(name));
}

/** Whether the tests that show `bug` have all passed in `other`, which fails for the sake of other tests. */
export function passesTestsOf(bug: Symptom, other: Symptom): boolean {
  if (!bug.tests || !other.tests || !failsOtherTests(bug, other)) return false;
  const { passed, skipped, ran, passesUnnamed } = other.tests;
  // A shorter run may have stopped in silence, and the same complaint may come from the same test under an older name.
  const restPassed = passesUnnamed && ran >= bug.tests.ran && bug.line !== other.line;
  return bug.tests.failed.every((name) => passed.includes(name) || (restPassed && !skipped.includes(name)));
}

/** Whether `other` shows the same bug as `bug`, as opposed to failing for a reason of its own. */
export function isSameBug(bug: Symptom, other: Symptom): boolean {
  // Whichever limit a hang meets first, of time or of memory, it is the same hang.
  if (isHanging(bug) && isHanging(other)) return true;
  // A test may have been renamed since, which only its message can tell.
  if (passesTestsOf(bug, other) || (failsOtherTests(bug, other) && bug.signature !== other.signature)) return false;
  if (bug.kind !== other.kind || bug.broke !== other.broke) return false;
  // The same check failing is the same bug, whichever wrong value it met.
  if (bug.kind === 'assertion') return atSamePlace(bug, other);
  if (bug.signature === other.signature) return true;
  if (bug.kind !== 'crash' || bug.broke || bug.type !== other.type || !atSamePlace(bug, other)) return false;
  if (ABSENT_NAME.test(bug.signature) || ABSENT_NAME.test(other.signature)) return false;
  return sharedWording(bug.signature, other.signature) >= SAME_WORDING || isThrownByHand(bug, other);
}

/** A script's own `throw new Error(...)` is an assertion, and its message may hold the wrong value. */
function isThrownByHand(bug: Symptom, other: Symptom): boolean {
  const opening = ({ signature }: Symptom): string => signature.split(' ', 2).join(' ');
  return /^(Error|Exception)$/.test(bug.type ?? '') && bug.places.length > 0 && opening(bug) === opening(other);
}
