import type { CaseFile } from '../../../domain/case-file.ts';
import { holds } from '../../../domain/objection.ts';
import { foldEqual } from '../../../domain/side-by-side.ts';
import { attemptsOf, outcomeLine, type ShownAttempt, sidesLine, TICKET_CASE } from '../../../render/attempts.ts';
import { Card, Fold } from '../../components/blocks.tsx';
import { sentenceCase } from '../../format.ts';
import { Code } from '../../text/code.tsx';
import { RunFigure } from './proof.tsx';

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
      <div class="pair">
        {foldEqual(runs).map(({ labels, run }) => (
          <RunFigure title={sentenceCase(labels.join(', '))} run={run} />
        ))}
      </div>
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
