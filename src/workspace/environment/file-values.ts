import { isSecretName, urlPasswords } from '../../domain/redact.ts';
import { decodeText } from '../../text/decode-text.ts';
import type { NamedValue } from './secret-values.ts';

/** A larger file is data, and no file of settings. */
export const MAX_SETTINGS_BYTES = 256 * 1024;
/** Past this many values, a file is data too, and only those with a secret's name count. */
const MOST_VALUES = 500;

const QUOTED = /"(?:[^"\\]|\\[\s\S])*"|'[^']*'|`[^`]*`/.source;
const ASSIGNMENT = new RegExp(
  String.raw`^[^\S\n]*(?:#+[^\S\n]*)?(?:(?:export|set|const|-)[^\S\n]+)?["']?([\w$.@/:-]+?)["']?[^\S\n]*(?:=>?|:(?=[\s"']))[^\S\n]*(${QUOTED}|.*)`,
  'gm',
);
const ELEMENT = /<([\w.-]+)[^<>]*>([^<>]+)<\//g;
const LONE_TOKEN = /^[^\S\n]*([\w+/.-]{8,}={0,2})[^\S\n]*$/gm;
const WORD_OR_NUMBER = /^(?:[a-z]{1,11}|[A-Z][a-z]{1,10}|[A-Z]{1,11}|[\d.:]{1,15}[a-z]{0,2}|\$\{?\w+\}?)$/;
const LOCAL_ADDRESS = /^(?:[\w+]+:\/\/)?(?:localhost|127\.0\.0\.1|0\.0\.0\.0)(?::\d+)?(?:\/[a-z_]{0,20}\d?)*$/;

/** The values in a file of settings (.env, JSON, YAML, TOML, INI, XML) or a key file, by the names of their keys. */
export function valuesIn(bytes: Buffer): NamedValue[] {
  const text = textOf(bytes).replace(/\r\n?/g, '\n');
  const values = jsonValues(text) ?? [
    ...[...text.matchAll(ASSIGNMENT)].flatMap(([, name = '', raw = '']) =>
      readings(raw.trim()).map((value) => ({ name, value })),
    ),
    ...[...text.matchAll(ELEMENT)].map(([, name = '', value = '']) => ({ name, value: value.trim() })),
    ...[...text.matchAll(LONE_TOKEN)].map(([, value = '']) => ({ name: '', value })),
  ];
  return values.length > MOST_VALUES ? values.filter(({ name }) => isSecretName(name)) : values;
}

/** Whether a value is worth hiding. Under a name that is no secret's, a word, a number or a local address is not. */
export function isPrivate({ name, value }: NamedValue): boolean {
  if (isSecretName(name) || urlPasswords(value).length > 0) return !/^\$\{\w+\}$/.test(value);
  return !WORD_OR_NUMBER.test(value) && !LOCAL_ADDRESS.test(value);
}

function textOf(bytes: Buffer): string {
  if (bytes.length > MAX_SETTINGS_BYTES) return '';
  try {
    return decodeText(bytes);
  } catch {
    // A binary file has no values to tell apart.
    return '';
  }
}

/** Each way in which a program may read the text after a key: parsers differ on comments and escapes. */
function readings(raw: string): string[] {
  if (!/^(["'`])[\s\S]*\1$/.test(raw)) {
    const uncommented = raw.replace(/\s+#.*/, '');
    return [...new Set([uncommented, uncommented.replace(/#.*/, ''), uncommented.replace(/[,;]+$/, '')])];
  }
  const inner = raw.slice(1, -1);
  return [...new Set([inner, inner.replace(/\\(.)/g, (_, escaped: string) => (escaped === 'n' ? '\n' : escaped))])];
}

function jsonValues(text: string): NamedValue[] | null {
  if (!/^\s*[[{]/.test(text)) return null;
  const values: NamedValue[] = [];
  try {
    JSON.parse(text, (name, value) => {
      if (typeof value === 'string' || typeof value === 'number') values.push({ name, value: String(value) });
      return value;
    });
    return values;
  } catch {
    return null;
  }
}
