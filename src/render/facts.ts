// What every view says about a case, as plain text that each view escapes in its own way.
import type { CaseFile, Judgement } from '../domain/case-file.ts';
import type { CommitInfo } from '../domain/evidence.ts';
import type { Proof } from '../domain/proof.ts';
import { frozenFiles, frozenPaths } from '../domain/reproduction.ts';
import { plural } from '../domain/text.ts';

const DECIDER: Record<Judgement['decidedBy'], string> = {
  validator: '',
  proof: '; the proof alone decided',
  machinery: '; nothing could be judged',
};

export function verdictOf({ judgement, finishedAt, amended, cancelled }: CaseFile): string {
  if (!judgement) return finishedAt ? 'none was reached' : 'none yet';
  if (cancelled && judgement.decidedBy === 'machinery') return 'none was reached';
  const confidence = judgement.confidence ? `, ${judgement.confidence} confidence` : '';
  const since = amended ? '; a person has since edited the fix' : '';
  return judgement.verdict + confidence + DECIDER[judgement.decidedBy] + since;
}

/** The synthesis describes the doctors' fix, which is no longer the one in hand once a person has edited it. */
export function fixSummaryOf({ synthesis, amended }: CaseFile): string {
  if (amended) return 'A person wrote or edited this diff. It was put through the proof, but no validator has read it.';
  return synthesis?.fixSummary ?? '';
}

export function culpritOf({ regression }: CaseFile): CommitInfo | null {
  return regression?.outcome === 'culprit' ? regression.culprit : null;
}

/** Who made a commit, and in which pull request if that is known. */
export function authorOf({ author, pull }: CommitInfo): string {
  return pull ? `${author}, in pull request ${pull.number} by ${pull.author}: ${pull.url}` : author;
}

/** The agreed cause, else the latest doctor's, marked as no more than that. */
export function causeOf({ synthesis, findings }: CaseFile): string | null {
  const finding = findings.at(-1);
  return synthesis?.rootCause ?? (finding ? `Unconfirmed, from ${finding.doctor}: ${finding.rootCause}` : null);
}

export function verifyPlanOf({ synthesis, findings }: CaseFile): string[] {
  return (synthesis ?? findings.at(-1))?.verifyPlan.filter((step) => step.trim() !== '') ?? [];
}

/** The proof in one line. */
export function proofOf(proof: Proof | null): string {
  if (!proof) return 'none was run';
  const caveat = ranUnsandboxed(proof) ? ' (not sandboxed)' : '';
  if (proof.outcome !== 'proven') return `${proof.outcome.replace('-', ' ')}${caveat}: ${proof.summary}`;
  const own = proof.reproduction?.kind === 'command' ? (proof.reproduction.tests ?? []) : [];
  const isOwn = (failing: string): boolean =>
    own.some(({ name }) => failing.replace(/[[/][^>]*$/, '') === name || failing === name);
  const already = proof.tests?.alreadyFailing.filter((name) => !isOwn(name)).length;
  const tests = proof.tests ? 'no test newly fails' : 'no test suite was run';
  const red = already ? ` (${plural(already, 'test')} failed already)` : '';
  return `fails before the fix, passes after it, ${tests}${red}${caveat}`;
}

export function ranUnsandboxed(proof: Proof): boolean {
  return (
    !proof.sandboxed && [proof.before, proof.after, proof.tests?.after].some((run) => run && run.outcome !== 'refused')
  );
}

/** The paths that a diff of git's own making changes. */
export function pathsIn(diff: string): string[] {
  return [...diff.matchAll(/^diff --git "?a\/(.+?)"? "?b\/\1"?$/gm)].map(([, path = '']) => path);
}

/** The files that the fix changes, without the reproduction's own. */
export function fixedPaths({ proof }: CaseFile): string[] {
  const frozen = frozenPaths(frozenFiles(proof?.reproduction ?? null));
  return pathsIn(proof?.diff ?? '').filter((path) => !frozen.includes(path));
}
