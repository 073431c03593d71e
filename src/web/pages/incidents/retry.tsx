import type { CaseFile } from '../../../domain/case-file.ts';
import type { RetryCommand } from '../../../domain/command.ts';
import { failedStepOf } from '../../../domain/failed-step.ts';
import { awaitsDecision } from '../../../domain/incident-state.ts';
import { retryKindOf, whyNotRetry } from '../../../domain/retry.ts';
import { Fold } from '../../components/blocks.tsx';
import { OperatorOnly } from '../../components/caller.tsx';
import { Field, Form, Submit } from '../../components/form.tsx';
import { incidentPath } from '../../paths.ts';

/** The commands that the incident was given, as its form shows them. */
export type Commands = Record<RetryCommand, string>;

const LABELS: Commands = { repro: 'Command that fails', setup: 'Set-up command', test: 'Test command' };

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
  const change = failedStepOf(file)?.change;
  const names = [...new Set([change ?? 'repro', 'repro', 'setup', 'test'] as const)];
  return (
    <OperatorOnly>
      <Fold title="Change the commands, and try again" open={Boolean(change)}>
        <Form action={`${incidentPath(file.incident.id)}/retry`} name="edited">
          {names.map((name) => (
            <Field
              name={name}
              label={LABELS[name]}
              value={commands[name]}
              rows={name === 'repro' ? 2 : 1}
              hint={name === change ? 'change this one' : undefined}
              mono
            />
          ))}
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
