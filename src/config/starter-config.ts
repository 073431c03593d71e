import { stringify } from 'yaml';
import { z } from 'zod';
import type { Detected } from '../workspace/ci/detect-project.ts';
import { SCHEMA_FILE } from './file-names.ts';
import { configSchema } from './schema.ts';

export interface Starter extends Detected {
  name: string;
  repo: string;
  ignoredEnvFiles?: string[];
}

/** Plain where YAML allows it, and always on one line. */
function scalar(value: string): string {
  const text = stringify(value, { lineWidth: 0 }).trimEnd();
  return text.includes('\n') ? JSON.stringify(value) : text;
}

const list = (values: string[]): string =>
  stringify(values, { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 }).trim();

function mapping(key: string, values: Record<string, string> = {}): string[] {
  const lines = Object.entries(values).map(([name, value]) => `  ${scalar(name)}: ${scalar(value)}`);
  return lines.length > 0 ? [`${key}:`, ...lines] : [];
}

export function renderStarter(starter: Starter): string {
  const {
    name,
    repo,
    dir,
    setup,
    test,
    services,
    env,
    secrets = [],
    otherServices = [],
    ignoredEnvFiles = [],
  } = starter;
  const settings = [
    `repo: ${scalar(repo)}`,
    dir && `dir: ${scalar(dir)}`,
    setup ? `setup: ${scalar(setup)}` : '# setup: the command that installs dependencies, if there are any',
    test ? `test: ${scalar(test)}` : '# test: the command that runs the tests',
    ...mapping('services', services),
    ...otherServices.map(
      ({ name, port }) =>
        `# CI also runs ${name}. Start one on this machine, and add \`${name}: {port: ${port ?? 'PORT'}}\` to \`services\`.`,
    ),
    ...mapping('env', env),
    secrets.length > 0 && `secrets: ${list(secrets)}`,
    // Left to the user, since the project's code and a model's can then read these.
    ignoredEnvFiles.length > 0 && `# copy: ${list(ignoredEnvFiles)}   # if the tests need what git ignores`,
  ];
  return [
    `# yaml-language-server: $schema=./${SCHEMA_FILE}`,
    '# Keys and tokens go in the environment, never here. "warroom check" tries what you have set up.',
    'projects:',
    `  ${scalar(name)}:`,
    ...settings.filter(Boolean).map((line) => `    ${line}`),
    '',
  ].join('\n');
}

/** Draft 7 is the newest that every editor reads. */
export function renderSchema(): string {
  const schema = z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any', target: 'draft-7' });
  return JSON.stringify(schema, null, 2);
}
