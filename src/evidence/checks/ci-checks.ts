import { truncate } from '../../domain/text.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import type { CiJob, CiStep } from '../../workspace/ci/ci-files.ts';
import { namesShipping, type Role, rolesOf } from '../../workspace/ci/command-roles.ts';
import { CI_VALUE, statementsOf } from '../../workspace/ci/statements.ts';
import type { CheckKind } from '../../workspace/ecosystems/ecosystem.ts';
import type { ProjectCheck } from './project-check.ts';

type Scripts = Record<string, string>;

const KINDS: CheckKind[] = ['generated', 'test', 'lint', 'build'];
const SHELL_STATE = /^(?:cd|export|source|\.|set) |^\w+=\S*$/;

/** What a step's commands take for granted: its folder and its plain variables. */
function surroundings({ dir, env }: CiStep): string[] {
  const variables = Object.entries(env)
    .filter(([name, value]) => /^[a-z_]\w*$/i.test(name) && typeof value !== 'object' && !String(value).includes('$'))
    .map(([name, value]) => `export ${name}=${shellQuote(String(value))}`);
  return [...(dir ? [`cd ${shellQuote(dir)}`] : []), ...variables];
}

function nameOf(statement: string, state: string[]): string {
  const moves = state.filter((line) => line.startsWith('cd ')).map((line) => line.replaceAll("'", ''));
  return truncate([...moves, statement.replace(/\s+/g, ' ')].join(' && '), 120);
}

/** The checks among a job's commands, each able to run alone. Installing is left to the project's `setup`. */
export function checksOfJob(job: CiJob, source: string, scripts: Scripts): ProjectCheck[] {
  if (namesShipping(job.name)) return [];
  const checks: ProjectCheck[] = [];
  let generators: { name: string; script: string }[] = [];
  for (const step of job.steps) {
    const state = surroundings(step);
    for (const statement of statementsOf(step.script)) {
      const roles: Role[] = rolesOf(statement, scripts);
      if (CI_VALUE.test(statement + step.dir) || roles.includes('ship') || roles.includes('install')) continue;
      const kind = KINDS.find((one) => roles.includes(one));
      const own = { name: nameOf(statement, state), script: [...state, statement].join('\n') };
      if (kind) {
        const parts = kind === 'generated' ? [...generators, own] : [own];
        const script = parts.map((part) => (part === own ? part.script : `(\n${part.script}\n)`)).join('\n');
        const name = parts.map((part) => part.name).join(' && ');
        checks.push({ kind, name, line: `bash -ec ${shellQuote(script)}`, source });
        if (kind === 'generated') generators = [];
      } else if (roles.includes('generate')) generators.push(own);
      else if (SHELL_STATE.test(statement)) state.push(statement);
    }
  }
  return checks;
}
