import type { CaseFile } from '../../../domain/case-file.ts';
import { holds } from '../../../domain/objection.ts';
import { endingOf, foldEqual } from '../../../domain/side-by-side.ts';
import { attemptsOf, outcomeLine, type ShownAttempt, sidesLine, TICKET_CASE } from '../../../render/attempts.ts';
import { Card, Fold } from '../../components/blocks.tsx';
import { Code, Output } from '../../text/code.tsx';

function Attempt({ attempt }: { attempt: ShownAttempt }) {
  const { check, runs, objection, earlier } = attempt;
  const title = (
    <>
      {check.purpose} <span class="meta">{sidesLine(attempt)}</span>
    </>
  );
  return (
    <Fold title={title} open={holds(attempt) && !earlier}>
      <p>
        {objection?.claim} {outcomeLine(attempt)}
      </p>
      <Code text={check.command} language="sh" />
      {check.files.map(({ path, content }) => (
        <>
          <p>
            <code>{path}</code>
          </p>
          <Code text={content} />
        </>
      ))}
      {foldEqual(runs).map(({ labels, run }) => (
        <>
          <p>
            <strong>{labels.join(', ')}</strong> <span class="meta">{endingOf(run)}</span>
          </p>
          {run.output.trim() ? <Output text={run.output} /> : <p class="muted">No output.</p>}
        </>
      ))}
    </Fold>
  );
}

export function Attempts({ file }: { file: CaseFile }) {
  const attempts = attemptsOf(file);
  const ticketCase = file.judgement?.ticketCase;
  if (attempts.length === 0 && !ticketCase) return null;
  return (
    <Card id="attempts" title="What was tried">
      {ticketCase && <p>{TICKET_CASE[ticketCase]}</p>}
      {attempts.map((attempt) => (
        <Attempt attempt={attempt} />
      ))}
    </Card>
  );
}
