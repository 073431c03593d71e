import { simpleCommands } from '../../domain/shell-words.ts';
import type { CheckKind, CommandRole } from '../ecosystems/ecosystem.ts';
import { anyOf, commandPattern, gather } from '../ecosystems/ecosystems.ts';

/** `generate` rewrites files, and becomes a check where a later command looks for differences. */
export type Role = CheckKind | 'generate' | 'install' | 'ship' | 'other';

const SHIPPING_WORD = /(?:^|[^a-z])(?:deploy|publish|release|upload|promote|rollout)(?![a-z])/i;
const SHIPPING_COMMAND = commandPattern(
  'ship',
  /docker|podman|kubectl|helm|aws|gcloud|az|gh|glab|flyctl|vercel|netlify|heroku|ssh|scp|rsync/,
  /git (?:push|commit|tag)|terraform (?:apply|destroy)/,
);
const INSTALLING = commandPattern(
  'install',
  /sudo|apt(?:-get)?|apk|brew|curl|wget/,
  new RegExp(`${wordsFor('packageManager')} (?:ci|i|install|add|sync|fetch|get)`),
);
const LAUNCHER = new RegExp(`^${wordsFor('launcher')} `);
const RUNNER = commandPattern('taskRunner');
const SCRIPT_RUNNER = commandPattern('scriptRunner');

const TOOLS = (['test', 'lint', 'generate', 'build'] as const).map((role) => [role, commandPattern(role)] as const);
const LINT_WORD = `(?:lint|check|type-?check|types|fmt|format|vet|${wordsFor('lintTask')})`;
const TASKS: [Role, RegExp][] = [
  ['generate', /\b(?:gen|generated?|codegen)\b/],
  ['lint', new RegExp(String.raw`^\S+ (?:run )?test[:-]${LINT_WORD}$`)],
  ['test', new RegExp(String.raw`\b(?:tests?|spec|verify|${wordsFor('testTask')})\b`)],
  ['lint', new RegExp(String.raw`\b${LINT_WORD}\b`)],
  ['build', /\b(?:build|compile)\b/],
];

function wordsFor(role: CommandRole): string {
  return anyOf(gather(({ commands }) => commands?.[role]));
}

export function namesShipping(name: string): boolean {
  return SHIPPING_WORD.test(name);
}

function roleOf([program = '', ...args]: string[]): Role {
  // Flags say how and not what: a build with `--release` ships nothing.
  const bare = [program.split('/').at(-1), ...args.filter((arg) => !arg.startsWith('--'))].join(' ');
  const command = bare.replace(LAUNCHER, '');
  const full = [program.split('/').at(-1), ...args].join(' ').replace(LAUNCHER, '');
  if (INSTALLING.test(command)) return 'install';
  if (/^git (?:diff .*--(?:exit-code|quiet)|status .*--porcelain)/.test(full)) return 'generated';
  // A script runner also starts an installed program by its name.
  const started = SCRIPT_RUNNER.test(program) ? full.replace(/^\S+ (?:run )?/, '') : '';
  const tool = TOOLS.find(([, pattern]) => [full, command, started].some((text) => pattern.test(text)))?.[0];
  if (tool) return tool;
  if (/^(?:echo|printf|cd|export)$/.test(program)) return 'other';
  if (SHIPPING_COMMAND.test(command) || namesShipping(command)) return 'ship';
  if (!/^(?:ba)?sh$/.test(program) && !RUNNER.test(command.split(' ')[0] ?? '')) return 'other';
  const task = command.replace(/ \.\.?\/\S*/g, (path) => (path.endsWith('.sh') ? path : '')).replaceAll('_', ' ');
  const role = TASKS.find(([, pattern]) => pattern.test(task))?.[0] ?? 'other';
  return role === 'generate' && /check|verify/.test(full) ? 'generated' : role;
}

/** What each command of `script` is for. One that calls any of the package's `scripts` that ships, ships. */
export function rolesOf(script: string, scripts: Record<string, string> = {}): Role[] {
  return simpleCommands(script).map((words) => {
    const called = SCRIPT_RUNNER.test(words[0] ?? '') ? words.slice(1) : [];
    // Leaving out the script that is being read ends any cycle.
    const ships = Object.entries(scripts).some(([name, body]) => {
      if (!called.includes(name.replace(/^(?:pre|post)/, '')) && !called.includes(name)) return false;
      const { [name]: _, ...others } = scripts;
      return rolesOf(body, others).includes('ship');
    });
    return ships ? 'ship' : roleOf(words);
  });
}
