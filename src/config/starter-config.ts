import { stringify } from 'yaml';
import { z } from 'zod';
import type { Commands } from '../workspace/ecosystems/detect-commands.ts';
import { configSchema } from './schema.ts';

export const SCHEMA_FILE = 'warroom.schema.json';

export interface Starter extends Commands {
  name: string;
  repo: string;
  dir?: string;
}

/** Plain where YAML allows it, and always on one line. */
function scalar(value: string): string {
  const text = stringify(value, { lineWidth: 0 }).trimEnd();
  return text.includes('\n') ? JSON.stringify(value) : text;
}

export function renderStarter({ name, repo, dir, setup, test }: Starter): string {
  return [
    `# yaml-language-server: $schema=./${SCHEMA_FILE}`,
    '# Keys and tokens go in the environment, never here. "warroom check" tries what you have set up.',
    'projects:',
    `  ${scalar(name)}:`,
    `    repo: ${scalar(repo)}`,
    ...(dir ? [`    dir: ${scalar(dir)}`] : []),
    setup ? `    setup: ${scalar(setup)}` : '    # setup: the command that installs dependencies, if there are any',
    test ? `    test: ${scalar(test)}` : '    # test: the command that runs the tests',
    '',
  ].join('\n');
}

/** Draft 7 is the newest that every editor reads. */
export function renderSchema(): string {
  const schema = z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any', target: 'draft-7' });
  return JSON.stringify(schema, null, 2);
}
