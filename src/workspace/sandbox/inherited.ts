import { isSecretName, urlPasswords } from '../../domain/redact.ts';
import type { Variables } from '../ecosystems/ecosystem.ts';
import { anyOf, gather } from '../ecosystems/ecosystems.ts';
import { userSettings } from './registries.ts';

const FLAG_VARIABLES = gather(({ sandbox }) => sandbox?.flagVariables);
const LOCAL_FLAGS = new RegExp(anyOf(gather(({ sandbox }) => sandbox?.localFlags)), 'g');

/** An allow-list, since a secret can have any name. */
const INHERITED = [
  ...['LANG', 'LANGUAGE', 'LC_ALL', 'LC_CTYPE', 'TZ', 'USER', 'LOGNAME'],
  ...gather(({ sandbox }) => sandbox?.inherited),
  ...FLAG_VARIABLES,
];

export interface Inherited {
  passed: Variables;
  /** The flags that were taken out, each with its variable and without its value. */
  leftOut: string[];
}

/** The operator's variables that every command gets. */
export function inheritedVariables(host: NodeJS.ProcessEnv, home: string): Inherited {
  const files = gather(({ sandbox }) => Object.entries(sandbox?.storedSettings?.(userSettings(host, home)) ?? {}));
  const stored = Object.fromEntries(files);
  const inherited: Inherited = { passed: {}, leftOut: [] };
  for (const name of INHERITED) {
    const drop = (flag: string): string => {
      inherited.leftOut.push(`${/^[\w.-]*/.exec(flag)?.[0]} in ${name}`);
      return '';
    };
    const given: string = host[name] || stored[name] || '';
    const value = FLAG_VARIABLES.includes(name)
      ? given
          .replace(LOCAL_FLAGS, drop)
          .replace(/(?:"[^"]*"|'[^']*'|\S)+/g, (flag) => (holdsPassword(flag) ? drop(flag) : flag))
          .trim()
      : given;
    if (value) inherited.passed[name] = value;
  }
  return inherited;
}

/** Such as `-Drepo.password=hunter2`. */
function holdsPassword(flag: string): boolean {
  const name = /^([^=]+)=./.exec(flag)?.[1] ?? '';
  return isSecretName(name.replace(/\W/g, '_')) || urlPasswords(flag).length > 0;
}

/** A later layer's variable replaces an earlier one's, but lists of flags are joined. */
export function mergeVariables(...layers: (Variables | undefined)[]): Variables {
  const merged: Variables = {};
  for (const [name, value] of layers.flatMap((layer) => Object.entries(layer ?? {}))) {
    merged[name] = FLAG_VARIABLES.includes(name) && merged[name] ? `${merged[name]} ${value}`.trim() : value;
  }
  return merged;
}
