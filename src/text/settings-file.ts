import { readFileSync } from 'node:fs';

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
  return new Map(
    files.flatMap((file) => {
      try {
        return [...parseSettings(readFileSync(file, 'utf8'))];
      } catch {
        return [];
      }
    }),
  );
}
