import { bySeverity, type Contradiction, type Finding } from '../../domain/review/finding.ts';
import { contradicts } from './contradictions.ts';
import { groupByConcern } from './same-concern.ts';
import { termsOf } from './terms.ts';

export interface Merged {
  /** Most severe first. */
  findings: Finding[];
  /** Pairs of `findings` that ask for opposite things in one place. */
  contradictions: Contradiction[];
}

const NEAR_LINES = 5;
const SECURITY_REVIEWER = 'security-reviewer';
const NAMES_CODE = /`[^`]+`|\w[._]\w+|[a-z][A-Z]\w*|\w\(/g;

function isNear(a: Finding, b: Finding): boolean {
  const gap = Math.max(a.line - Math.max(b.line, b.endLine), b.line - Math.max(a.line, a.endLine));
  return a.path === b.path && a.path !== '' && gap <= NEAR_LINES;
}

function shareFinder(a: Finding, b: Finding): boolean {
  return a.foundBy.some((name) => b.foundBy.includes(name));
}

function mayMerge(a: Finding, b: Finding): boolean {
  if (!isNear(a, b) || (a.concern === 'missing-test') !== (b.concern === 'missing-test')) return false;
  // Whoever reports two things close together means two things, however alike the words.
  if (shareFinder(a, b)) return a.line === b.line && a.title === b.title;
  return !contradicts(a.fix, b.fix);
}

/** Higher is better, and an earlier number outweighs all later ones. */
function claimToLead(finding: Finding, aboutAuthentication: boolean): number[] {
  const { title, why, fix, foundBy, question, reproduction, replacement } = finding;
  const text = `${title} ${why} ${fix}`;
  return [
    Number(!question),
    Number(aboutAuthentication && foundBy.includes(SECURITY_REVIEWER)),
    Number(reproduction !== null),
    Number(replacement !== null),
    new Set(termsOf(text)).size + 3 * new Set(text.match(NAMES_CODE)).size,
  ];
}

function combine(group: Finding[]): Finding[] {
  const aboutAuthentication = group.some(({ concern }) => concern === 'authentication');
  const ranked = group
    .map((finding) => ({ finding, claim: claimToLead(finding, aboutAuthentication) }))
    .sort((a, b) => b.claim.map((value, at) => value - (a.claim[at] ?? 0)).find(Boolean) ?? 0)
    .map(({ finding }) => finding);
  const [lead] = ranked;
  if (!lead) return [];
  // A question never affects the verdict, so it must not raise a finding's priority either.
  const gravest =
    ranked
      .filter(({ question }) => question === lead.question)
      .sort((a, b) => a.priority.localeCompare(b.priority))[0] ?? lead;
  const [first, ...others] = ranked.flatMap(({ title, why, reproduction }) =>
    reproduction ? { title, why, reproduction } : [],
  );
  return [
    {
      ...lead,
      priority: gravest.priority,
      concern: aboutAuthentication ? 'authentication' : gravest.concern,
      reproduction: first?.reproduction ?? null,
      ...(others.length > 0 && { otherReproductions: others }),
      foundBy: [...new Set(group.flatMap(({ foundBy }) => foundBy))].sort(),
    },
  ];
}

/** An order that depends only on content, so that ties fall the same way whichever reviewer finished first. */
function inFixedOrder(findings: Finding[]): Finding[] {
  return findings
    .map((finding) => ({
      finding,
      key: JSON.stringify(Object.entries(finding).sort(([a], [b]) => a.localeCompare(b))),
    }))
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
    .map(({ finding }) => finding);
}

/** Makes one finding of those with the same file, lines within five and the same concern. It needs no model. */
export function mergeFindings(reported: Finding[]): Merged {
  const groups = groupByConcern(inFixedOrder(reported), ({ title, why }) => `${title}. ${why}`, mayMerge);
  const findings = groups.flatMap(combine).sort(bySeverity);
  const contradictions = findings.flatMap((a, index) =>
    findings
      .slice(index + 1)
      .filter((b) => isNear(a, b) && !shareFinder(a, b) && contradicts(a.fix, b.fix))
      .map((b) => ({ sides: [a, b] })),
  );
  return { findings, contradictions };
}
