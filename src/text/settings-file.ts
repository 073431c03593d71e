import { readFileSync } from 'node:fs';
import { UsageError } from '../domain/errors.ts';
import { isRecord } from './is-record.ts';

/**
 * The `key = value` lines of an INI-like file (a package manager's settings, or the flat part of a TOML file), keyed as
 * `section.key`. An indented line with no key continues the value above it.
 */
export function parseSettings(text: string): Map<string, string> {
  const settings = new Map<string, string>();
  let section = '';
  let key = '';
  for (const raw of text.split(/\r?\n/)) {
    const line = raw.replace(/(^|\s)[#;].*/, '').trim();
    const heading = /^\[(.+)\]$/.exec(line)?.[1];
    const continued = /^\s/.test(raw) && /^\w+:\/\//.test(line);
    const [, name, value = ''] = /^([^\s=]+)\s*=\s*(.*)$/.exec(line) ?? [];
    if (heading) section = `${heading.replaceAll('"', '')}.`;
    else if (continued) settings.set(key, `${settings.get(key) ?? ''} ${line}`.trim());
    else if (name) {
      key = section + name;
      settings.set(key, value.replace(/^(["'])(.*)\1$/, '$2'));
    }
  }
  return settings;
}

/** The settings of those `files` that can be read; a later file overrides an earlier one. */
export function readSettings(files: string[]): Map<string, string> {
  return new Map(files.flatMap((file) => [...parseSettings(readIfPresent(file))]));
}

/** Empty if the file cannot be read. */
export function readIfPresent(file: string): string {
  try {
    return readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  } catch {
    return '';
  }
}

/** An error names the file alone, since a parser's own message quotes lines that may hold a token. */
export function parseQuietly<T>(name: string, parse: () => T): T {
  try {
    return parse();
  } catch {
    throw new UsageError(`${name} is not valid, so nothing in it is passed on: correct its syntax.`);
  }
}

export async function parseToml(text: string, name: string): Promise<Record<string, unknown>> {
  if (text.trim() === '') return {};
  // Loaded on first use: most machines have no such file.
  const { parse } = await import('smol-toml');
  return parseQuietly(name, () => parse(text));
}

/** `value` if it is a table, else an empty one. */
export function tableOf(value: unknown): Record<string, unknown> {
  return isRecord(value) ? value : {};
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}
