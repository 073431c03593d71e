import { type CaseFile, decidingPass, type TicketCase } from '../domain/case-file.ts';
import { succeeded } from '../domain/command.ts';
import { type Attempt, holds } from '../domain/objection.ts';
import { endingOf } from '../domain/side-by-side.ts';
import { plural, truncate } from '../domain/text.ts';
import { code, fence, folded, inline, type Part, paragraphs, table, titled } from './markdown.ts';

export const TICKET_CASE: Record<TicketCase, string> = {
  reproduced: "The ticket's own case was reproduced.",
  variant: "Only a variant of the ticket's case was reproduced.",
  'not-reproduced': "The ticket's case was not reproduced.",
};

const MOST_SHOWN = 12;

/** An attempt, and whether it was made on a fix that has since been replaced. */
export interface ShownAttempt extends Attempt {
  earlier: boolean;
}

/** The checks that stopped earlier fixes, then all that was tried on the one that counts. */
export function attemptsOf(file: CaseFile): ShownAttempt[] {
  const deciding = decidingPass(file);
  const last = deciding ? file.passes.indexOf(deciding) : -1;
  // The validator never saw a diff that a person edited.
  const isEarlier = (index: number): boolean => index < last || Boolean(file.amended);
  return file.passes.slice(0, last + 1).flatMap(({ opinion }, index) => {
    const attempts = (opinion?.attempts ?? []).map((attempt) => ({ ...attempt, earlier: isEarlier(index) }));
    return attempts.filter((attempt) => !attempt.earlier || holds(attempt));
  });
}

/** How each side did, such as "base: exit code 1; fix: exit code 0". */
export function sidesLine({ runs }: Attempt): string {
  const endings = [...new Set(runs.map(endingOf))];
  const labels = (ending: string): string[] => runs.filter((run) => endingOf(run) === ending).map(({ label }) => label);
  return endings.map((ending) => `${labels(ending).join(', ')}: ${ending}`).join('; ');
}

export function outcomeLine(attempt: ShownAttempt): string {
  const { objection, earlier } = attempt;
  if (!objection) return 'No objection.';
  if (!holds(attempt)) return `Set aside. ${objection.reason}`;
  return earlier ? 'It stopped an earlier fix, and is part of the proof.' : `It stops the fix. ${objection.reason}`;
}

function checkBlock({ check }: Attempt): string {
  const files = check.files.map(({ path, content }) => titled(code(path), fence(truncate(content, 1500))));
  return paragraphs(inline(check.purpose), fence(truncate(check.command, 1500), 'sh'), ...files);
}

/** For the first screen: whether the ticket's own case was shown, and how the validator's checks did in the proof. */
export function validationLines({ judgement, proof }: CaseFile): Part[] {
  const held = proof?.heldChecks ?? [];
  const passed = held.filter(({ run }) => succeeded(run)).length;
  return [
    judgement?.ticketCase && TICKET_CASE[judgement.ticketCase],
    held.length > 0 && `Checks that stopped an earlier fix: ${passed} of ${held.length} pass.`,
  ];
}

/** What the validator ran, folded, with its objections first; empty if it ran nothing. */
export function renderAttempts(file: CaseFile): string {
  const all = attemptsOf(file);
  if (all.length === 0) return '';
  const objections = all.filter(({ objection }) => objection);
  const shown = [...objections, ...all.filter(({ objection }) => !objection)].slice(0, MOST_SHOWN);
  const rows = shown.map((attempt) => [attempt.check.purpose, sidesLine(attempt), outcomeLine(attempt)].map(inline));
  return folded(
    `What the validator tried (${plural(all.length, 'run')})`,
    paragraphs(
      table(['Tried', 'Result', 'Outcome'], rows),
      all.length > shown.length && "The incident's page has the rest.",
      ...shown.filter(({ objection }) => objection).map(checkBlock),
    ),
  );
}
