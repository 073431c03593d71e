import { createContext, Script } from 'node:vm';
import { digest } from '../../text/digest.ts';

const LIMIT_MS = 1000;
/** Too short to take long, and not worth the watchdog's thread. */
const HARMLESS_LENGTH = 400;
const REMEMBERED = 1000;

const script = new Script('work()');
const context = createContext();
const hopeless = new Set<string>();

/**
 * The result of `work` on `text`, or null if it took too long or failed. Parsers of Markdown and of code take minutes
 * on some inputs, in which the whole daemon would stand still. A text that did so is not tried again.
 */
export function inTime<T>(text: string, work: () => T): T | null {
  if (text.length <= HARMLESS_LENGTH) return work();
  const key = digest(text);
  if (hopeless.has(key)) return null;
  try {
    // Only `vm` can interrupt a regular expression.
    return script.runInContext(Object.assign(context, { work }), { timeout: LIMIT_MS });
  } catch {
    if (hopeless.size >= REMEMBERED) hopeless.clear();
    hopeless.add(key);
    return null;
  }
}
