import type { CaseFile } from '../../../domain/case-file.ts';
import { awaitsDecision } from '../../../domain/incident-state.ts';
import { retryKindOf, whyNotRetry } from '../../../domain/retry.ts';
import { Fold } from '../../components/blocks.tsx';
import { OperatorOnly } from '../../components/caller.tsx';
import { Field, Form, Submit } from '../../components/form.tsx';
import { incidentPath } from '../../paths.ts';

/** The commands that the incident was given, as its form shows them. */
export interface Commands {
  repro: string;
  setup: string;
  test: string;
}

function mayRetry(file: CaseFile): boolean {
  return !awaitsDecision(file) && !whyNotRetry(file);
}

export function RetryButton({ file }: { file: CaseFile }) {
  if (!mayRetry(file)) return null;
  return (
    <Form action={`${incidentPath(file.incident.id)}/retry`} inline>
      <Submit quiet>{!file.retriedAs && retryKindOf(file) === 'shipping' ? 'Retry shipping' : 'Retry'}</Submit>
    </Form>
  );
}

/** An incident that was retried is edited on the page of its latest attempt, which has the commands that count. */
export function RetryWithEdits({ file, commands }: { file: CaseFile; commands: Commands }) {
  if (!mayRetry(file) || file.retriedAs) return null;
  return (
    <OperatorOnly>
      <Fold title="Change the commands, and try again">
        <Form action={`${incidentPath(file.incident.id)}/retry`} name="edited">
          <Field name="repro" label="Command that fails" value={commands.repro} rows={2} mono />
          <Field name="setup" label="Set-up command" value={commands.setup} rows={1} mono />
          <Field name="test" label="Test command" value={commands.test} rows={1} mono />
          <div class="actions">
            <Submit>Try again with these</Submit>
            <button type="submit" class="button" name="fromStart" value="yes">
              Investigate from the start
            </button>
          </div>
        </Form>
      </Fold>
    </OperatorOnly>
  );
}
