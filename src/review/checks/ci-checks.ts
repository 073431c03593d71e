import { truncate } from '../../domain/text.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import type { CheckKind } from '../../workspace/ecosystems/ecosystem.ts';
import { namesShipping, type Role, rolesOf } from './command-roles.ts';
import type { CiJob, CiStep, ProjectCheck } from './project-check.ts';

type Scripts = Record<string, string>;

const KINDS: CheckKind[] = ['generated', 'test', 'lint', 'build'];
const SHELL_STATE = /^(?:cd|export|source|\.|set) |^\w+=\S*$/;
/** Control flow, here-documents and strings that run over several lines cannot be taken apart. */
const COMPOUND = /^\s*(?:if|for|while|until|case|function)\b|<<|[{(|]\s*$|^[^"\n]*"(?:[^"\n]*"[^"\n]*")*[^"\n]*$/m;
/** Values that only the CI service has. */
const CI_VALUE = /\$\{\{|\$\{?(?:CI|GITHUB|RUNNER)_/;

function statementsOf(script: string): string[] {
  const text = script.replace(/\s*\\\n\s*/g, ' ').replace(/&&\s*\n/g, '&& ');
  if (COMPOUND.test(text)) return [text.trim()];
  return text
    .split('\n')
    .flatMap((line) => (/["'()|#]/.test(line) ? [line] : line.split('&&')))
    .map((statement) => statement.trim())
    .filter((statement) => statement !== '' && !statement.startsWith('#'));
}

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
