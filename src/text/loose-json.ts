import { messageOf } from '../domain/errors.ts';
import { nestsTooDeep } from '../domain/limits.ts';
import { parseJson } from '../domain/text.ts';

// The closing quotes are optional so that an unclosed text is passed once, and not again from each quote in it.
const TOKENS = /"[^"\\]*(?:\\[\s\S][^"\\]*)*"?|'[^'\\]*(?:\\[\s\S][^'\\]*)*'?|\b(?:True|False|None)\b|,(?=\s*[\]}])/g;
const IN_TEXT = /\\[\s\S]|["\n\r\t]/g;
const PYTHON: Record<string, string> = { True: 'true', False: 'false', None: 'null', ',': '' };

function withoutFence(text: string): string {
  const trimmed = text.trim();
  if (trimmed.length < 6 || !trimmed.startsWith('```') || !trimmed.endsWith('```')) return trimmed;
  return trimmed.slice(3, -3).replace(/^[a-z_]+\d?(?=\s|[[{])/i, '');
}

function strictToken(token: string): string {
  const quote = token.charAt(0);
  if (quote !== '"' && quote !== "'") return PYTHON[token] ?? token;
  if (token.length < 2 || !token.endsWith(quote)) return token;
  const inside = token.slice(1, -1).replace(IN_TEXT, (part) => {
    if (part === "\\'") return "'";
    return part.length === 2 ? part : JSON.stringify(part).slice(1, -1);
  });
  return `"${inside}"`;
}

/**
 * JSON as models write it: in a code fence, with trailing commas or raw line breaks, or as a Python literal.
 * Undefined for anything else. What was cut off is never completed, since its end would be a guess.
 */
export function parseLooseJson(text: string): unknown {
  const bare = withoutFence(text);
  const strict = parseJson(bare);
  const value = strict === undefined ? parseJson(bare.replace(TOKENS, strictToken)) : strict;
  return nestsTooDeep(value) ? undefined : value;
}

/** What is wrong with a text that starts as a JSON object or list does; null if it does not, or is sound. */
export function jsonFault(text: string): string | null {
  const bare = withoutFence(text);
  if (!/^(?:```\w*\s*)?(?:\{\s*["']|\[\s*["'{])/.test(bare) || parseLooseJson(bare) !== undefined) return null;
  try {
    JSON.parse(bare);
    return 'it is nested too deep';
  } catch (error) {
    return messageOf(error);
  }
}
