import { isEnvPath } from '../../workspace/confine.ts';
import type { Missing } from '../../workspace/ecosystems/ecosystem.ts';

/** Set-up may reach the network and has no services; a run is the other way round. */
export type Phase = 'set-up' | 'run';

export interface Remedy {
  /** A sentence that says what is missing. */
  lacks: string;
  /** The config keys and flags that supply it, likeliest first. */
  keys: string[];
  /** What to do, with those keys as inline code. */
  remedy: string;
}

const NOUNS: Record<Missing, string> = {
  service: 'service',
  host: 'host',
  variable: 'variable',
  manifest: 'manifest',
  tool: 'tool',
  tests: 'test',
  package: 'package',
  file: 'file',
};
const KEY = /`(copy|secrets|env|services|setup|allowHosts|dir|--repro-file|sandbox\.readable)[`:]/g;
const SECRET_NAME = /KEY|SECRET|TOKEN|PASS|CREDENTIAL|AUTH/i;
const SERVICE_URL = /^(DATABASE|DB|POSTGRES\w*|REDIS)_(URL|URI|DSN|HOST)$|_DATABASE_URL$|^PG(HOST|DATABASE)$/;

function forService(name: string): string {
  if (/5432|PGSQL/.test(name)) return 'Add `services: {db: postgres}` to the project in warroom.yaml.';
  if (/6379|redis/.test(name)) return 'Add `services: {cache: redis}` to the project in warroom.yaml.';
  const port = /[: ](\d{2,5})$/.exec(name)?.[1] ?? 'N';
  return `Add it to the project's \`services\` in warroom.yaml: \`postgres\`, \`redis\`, \`{start: COMMAND}\`, or \`{port: ${port}}\` if it already runs on this machine.`;
}

function forVariable(name: string): string {
  const secret = `list ${name || 'it'} under the project's \`secrets\` in warroom.yaml`;
  if (SERVICE_URL.test(name)) {
    return `Add the database to the project's \`services\` in warroom.yaml, which sets its usual variables, or set ${name} under \`env\`.`;
  }
  return SECRET_NAME.test(name)
    ? `Export it for warroom and ${secret}; a dummy value can go under \`env\`.`
    : `Set it under the project's \`env\` in warroom.yaml or, if it is secret, ${secret}.`;
}

function forFile(name: string, phase: Phase): string {
  const copy = "list it under the project's `copy` in warroom.yaml";
  if (isEnvPath(name))
    return `A fresh clone has no such file: ${copy}, or set its variables under \`env\` and \`secrets\`.`;
  const others = 'If it is built, build it in `setup`; if the command belongs in another folder, set `dir`.';
  if (phase === 'set-up')
    return `If git does not track it, ${copy}; if the command belongs in another folder, set \`dir\`.`;
  return `If it belongs to the reproduction, name it with \`--repro-file\`; if git ignores it, ${copy}. ${others}`;
}

function advice(kind: Missing, name: string, phase: Phase): string {
  const allow = `add ${kind === 'host' && name ? name : 'its host'} to the project's \`allowHosts\` in warroom.yaml`;
  switch (kind) {
    case 'service':
      return phase === 'run'
        ? forService(name)
        : `If it is a registry, ${allow}. A step that needs one of the \`services\` belongs in the test command.`;
    case 'host':
      return phase === 'run'
        ? 'Tests have no network: stand in for it under `services` and point `env` there, or download in `setup`, with the host in `allowHosts`.'
        : `Set-up reaches only the public registries: ${allow}.`;
    case 'variable':
      return forVariable(name);
    case 'manifest':
      return "Set the project's `dir` in warroom.yaml to the folder that holds it.";
    case 'tool':
      return 'Install it in `setup` (`--setup`), or on this machine; outside the usual folders it must be on the PATH and in `sandbox.readable`.';
    case 'tests':
      return 'Check its name, give a file that is not committed with `--repro-file`, or set `dir` if the command belongs in another folder.';
    case 'package':
      return "Install it in `setup` (`--setup`); if it is a file of the reproduction's, name it with `--repro-file`.";
    case 'file':
      return forFile(name, phase);
  }
}

function lacking(kind: Missing, name: string | null): string {
  if (kind === 'tests' && name === null) return 'No test ran.';
  const subject = name === null ? `A ${NOUNS[kind]}` : `The ${NOUNS[kind]} ${kind === 'service' ? 'at ' : ''}${name}`;
  return `${subject} ${kind === 'service' || kind === 'host' ? 'cannot be reached' : 'is missing'}.`;
}

const CONFIGURED: Partial<Record<Missing, [lacks: string, key: string]>> = {
  service: ['A service did not start.', 'services'],
  file: ['A file could not be copied.', 'copy'],
  variable: ['A secret is not set.', 'secrets'],
};

/** `configured`: the project names it, and warroom could not supply it. */
export function remedyFor(kind: Missing, name: string | null, phase: Phase, configured: boolean): Remedy {
  const [lacks, key] = (configured && CONFIGURED[kind]) || [lacking(kind, name)];
  const remedy = key
    ? `Mend its entry under the project's \`${key}\` in warroom.yaml, and try it with \`warroom check --run\`.`
    : advice(kind, name ?? '', phase);
  const keys = [...new Set(Array.from(remedy.matchAll(KEY), ([, named = '']) => named))];
  return { lacks, keys, remedy };
}
