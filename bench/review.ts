import { fanOutRows } from './review/fan-out.ts';
import { triageRows } from './review/triage.ts';
import { inParts } from './support/parts.ts';

export default inParts({ 'fan-out': fanOutRows, triage: triageRows });
