import { needsNobody, type ReporterQuestion } from '../../../domain/reporter-question.ts';
import { describeWait } from '../../../render/reporter-question.ts';
import { incidentPath } from '../../paths.ts';
import { Sentence } from '../../text/markdown.tsx';

/** What the reporter was asked. The next step tells of the wait, unless that came to nothing. */
export function Question({ question }: { question: ReporterQuestion }) {
  const { text, ending } = question;
  return (
    <p class="callout warn">
      <strong>Asked of the reporter: </strong>
      <Sentence text={text} /> {ending && !needsNobody(question) && describeWait(question)}
      {ending && 'next' in ending && <a href={incidentPath(ending.next)}>Open the next incident</a>}
    </p>
  );
}
