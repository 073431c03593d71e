// What every view says of how sure a finding is.
import type { Evidence, Standing, TrackedFinding } from '../../domain/review/finding.ts';
import { excerpt, truncate } from '../../domain/text.ts';
import { code, fence, inline, paragraphs, titled } from '../markdown.ts';

const STANDINGS: Record<Standing, string> = {
  proven: 'Proven',
  confirmed: 'Confirmed by reading',
  'in-doubt': 'In doubt',
};
/** Small enough for both sides and a script to fit in one posted comment. */
const LIMITS = { output: 700, command: 4000 };

/** Empty for a finding that release 0.1.0 stored, which kept only whether it was proven. */
export function standingLabel({ proven, standing }: Partial<Pick<TrackedFinding, 'proven' | 'standing'>>): string {
  if (standing) return STANDINGS[standing];
  return proven ? STANDINGS.proven : '';
}

/** Plain sentences on what the runs showed and what the validator made of it. */
export function standingNotes(finding: TrackedFinding): string[] {
  const { proven, evidence, priority, lowered, intended, dissent } = finding;
  return [
    evidence && (proven ? evidence.account : `Its reproduction shows nothing. ${evidence.account}`),
    lowered && `Lowered from ${lowered.from} to ${priority}: ${lowered.reason}`,
    intended && `The change says that it means to: "${intended}"`,
    dissent && `It stands by its runs, though the validator would reject it: ${dissent}`,
  ].flatMap((note) => note || []);
}

/** The command, then each side's result and output, as a terminal would show them. */
export function transcriptOf({ command, runs }: Evidence): string {
  const sides = runs.flatMap(({ side, result, output }) => [`== ${side}: ${result}`, excerpt(output, LIMITS.output)]);
  return [`$ ${truncate(command, LIMITS.command)}`, ...sides].filter(Boolean).join('\n');
}

/** The files that the command needs, if it was run. */
export function filesRun({ proven, evidence, reproduction }: TrackedFinding): [path: string, content: string][] {
  return proven || evidence ? Object.entries(reproduction?.files ?? {}) : [];
}

export function renderEvidence(finding: TrackedFinding): string {
  const { proven, evidence, reproduction } = finding;
  const label = standingLabel(finding);
  const [first, ...rest] = standingNotes(finding).map(inline);
  return paragraphs(
    [label && `${label}.`, first].filter(Boolean).join(' '),
    ...rest,
    evidence ? fence(transcriptOf(evidence)) : proven && reproduction && fence(reproduction.command, 'sh'),
    ...filesRun(finding).map(([path, content]) => titled(`With ${code(path)}:`, fence(content))),
  );
}
