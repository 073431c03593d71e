import { isRecord } from '../../text/is-record.ts';
import { rolesOf } from '../../workspace/ci/command-roles.ts';
import { BY_RANK, gather } from '../../workspace/ecosystems/ecosystems.ts';
import type { ProjectCheck } from './project-check.ts';

const IMPLIED = BY_RANK.flatMap(({ checks = [] }) => checks);
const SCRIPTED = gather(({ scripts }) => scripts);

export const MANIFESTS = [...SCRIPTED.map(({ manifest }) => manifest), ...IMPLIED.map(([source]) => source)];

function scriptsIn(manifest = '{}'): Record<string, string> {
  try {
    const { scripts } = JSON.parse(manifest);
    const entries = isRecord(scripts) ? Object.entries(scripts) : [];
    return Object.fromEntries(
      entries.flatMap(([name, body]) =>
        typeof body === 'string' || Array.isArray(body) ? [[name, [body].flat().join('\n')]] : [],
      ),
    );
  } catch {
    return {};
  }
}

/** The scripts of all manifests at the root. Those of one name are taken together. */
export function packageScripts(texts: Map<string, string>): Record<string, string> {
  const all = SCRIPTED.flatMap(({ manifest }) => Object.entries(scriptsIn(texts.get(manifest))));
  const bodyOf = (name: string): string => all.flatMap(([other, body]) => (other === name ? [body] : [])).join('\n');
  return Object.fromEntries(all.map(([name]) => [name, bodyOf(name)]));
}

/** The checks that the manifests at the root imply, given their texts by path. */
export function manifestChecks(texts: Map<string, string>): ProjectCheck[] {
  const scripted = SCRIPTED.flatMap(({ manifest, run, checks }) =>
    checks.flatMap(([kind, pattern]) =>
      Object.keys(scriptsIn(texts.get(manifest)))
        .filter((name) => pattern.test(name))
        .map((name) => ({ kind, line: `${run} ${name}`, source: manifest })),
    ),
  ).filter(({ line }) => !rolesOf(line, packageScripts(texts)).includes('ship'));
  const implied = IMPLIED.filter(([source, holds]) => texts.has(source) && holds.test(texts.get(source) ?? '')).map(
    ([source, , kind, line]) => ({ kind, line, source }),
  );
  return [...scripted, ...implied].map((check) => ({ ...check, name: check.line }));
}
