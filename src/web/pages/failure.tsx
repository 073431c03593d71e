import type { Failure } from '../../server/errors.ts';
import { Icon } from '../components/icon.tsx';

export function FailurePage({ status, message }: Failure) {
  return (
    <div class="empty card failure">
      <Icon name="warn" />
      <h1>{status === 404 ? 'Not found' : 'That did not work'}</h1>
      <p>{message}</p>
      <a class="button" href="/">
        Go to the overview
      </a>
    </div>
  );
}
