import type { FailedStep } from '../../../domain/failed-step.ts';
import { Code, Output } from '../../text/code.tsx';

export function FailedStepDetails({ step: { summary, command, output, remedy } }: { step: FailedStep }) {
  return (
    <div class="stack" id="failed-step">
      <p>
        <strong>{summary}</strong>
      </p>
      {command && <Code text={`$ ${command}`} />}
      {output ? <Output text={output} /> : command && <p class="muted">It left no output.</p>}
      <p>
        <strong>Remedy: </strong>
        {remedy}
      </p>
    </div>
  );
}
