import type { Incident } from '../../../domain/case-file.ts';
import { oneLine } from '../../../render/terminal.ts';
import { Form, Submit } from '../../components/form.tsx';
import { incidentPath } from '../../paths.ts';

/** `from` is the page that shows it, to which the undo leads back. */
export function Dismissed({ incident: { id, title }, from }: { incident: Incident; from: 'overview' | 'incident' }) {
  return (
    <div class="card ruling" id="dismissed" role="status">
      <p>
        <strong>Dismissed: </strong>
        {from === 'overview' ? <a href={incidentPath(id)}>{oneLine(title)}</a> : 'it is not listed under "Needs you".'}
      </p>
      <Form action={`${incidentPath(id)}/undo-dismiss`} inline>
        <input type="hidden" name="from" value={from} />
        <Submit quiet>Undo</Submit>
      </Form>
    </div>
  );
}
