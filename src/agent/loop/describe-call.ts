import type { ToolCall } from '../../domain/transcript.ts';
import { isRecord } from '../../text/is-record.ts';

/** The arguments that say what a call is about, and so need no label. */
const SUBJECTS = ['command', 'pattern', 'query', 'sql', 'url', 'path', 'rev'];
/** Whole texts, which would crowd out the rest. */
const BODIES = ['content', 'old_string', 'new_string'];

const isPlain = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value) && value !== '';

/** A call in words, for the timeline, such as `search total (path: src)`. The transcript has all of its input. */
export function describeCall({ name, input }: Pick<ToolCall, 'name' | 'input'>): string {
  const given = Object.entries(isRecord(input) ? input : {}).flatMap(([key, value]) => {
    const shown = [value].flat().filter(isPlain);
    return shown.length === 0 || BODIES.includes(key) ? [] : [{ key, text: shown.join(' ') }];
  });
  const subject = SUBJECTS.map((wanted) => given.find(({ key }) => key === wanted)).find(Boolean);
  const rest = given.filter((one) => one !== subject).map(({ key, text }) => `${key.replaceAll('_', ' ')}: ${text}`);
  return [name, subject?.text, rest.length > 0 && `(${rest.join(', ')})`].filter(Boolean).join(' ');
}
