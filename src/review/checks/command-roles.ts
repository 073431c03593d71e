import { simpleCommands } from '../../domain/shell-words.ts';
import type { CheckKind } from './project-check.ts';

/** `generate` rewrites files, and becomes a check where a later command looks for differences. */
export type Role = CheckKind | 'generate' | 'install' | 'ship' | 'other';

const SHIPPING_WORD = /(?:^|[^a-z])(?:deploy|publish|release|upload|promote|rollout)(?![a-z])/i;
const SHIPPING_COMMAND =
  /^(?:docker|podman|kubectl|helm|aws|gcloud|az|gh|glab|flyctl|vercel|netlify|heroku|ssh|scp|rsync|twine|goreleaser|git (?:push|commit|tag)|terraform (?:apply|destroy))(?: |$)/;
const INSTALLING =
  /^(?:sudo|apt(?:-get)?|apk|brew|curl|wget|corepack|rustup|yarn$|(?:npm|pnpm|yarn|bun|pip3?|pipx|uv pip|uv|poetry|pipenv|pdm|bundle|gem|cargo|go|playwright) (?:ci|i|install|add|sync|fetch|get)|go mod download|mix (?:deps\.get|local\.\w+))(?: |$)/;
const LAUNCHER = /^(?:npx|bunx|uvx|(?:pnpm|yarn|bundle|npm) exec|(?:uv|poetry|pipenv|pdm) run|python[\d.]* -m) /;
const RUNNER =
  /^(?:npm|pnpm|yarn|bun|deno|make|just|task|turbo|nx|rake|hatch|cargo|go|mix|mvnw?|gradlew?|dotnet|\S+\.sh)$/;

const TOOLS: [Role, RegExp][] = [
  [
    'test',
    /^(?:pytest|unittest|tox|nox|jest|vitest|mocha|ava|rspec|phpunit|gotestsum|node --test|playwright test)(?: |$)/,
  ],
  [
    'lint',
    /^(?:eslint|oxlint|biome|prettier|stylelint|ruff|flake8|pylint|mypy|pyright|black|isort|golangci-lint|staticcheck|rubocop|shellcheck|tsc .*--noEmit)(?: |$)/,
  ],
  ['generate', /^(?:protoc|(?:buf|sqlc|prisma) generate|go mod tidy)(?: |$)/],
  ['build', /^(?:tsc|webpack|(?:vite|next) build|cargo check|make$)(?: |$)/],
];
const TASKS: [Role, RegExp][] = [
  ['generate', /\b(?:gen|generated?|codegen)\b/],
  ['test', /\b(?:tests?|nextest|spec|verify)\b/],
  ['lint', /\b(?:lint|check|type-?check|types|fmt|format|vet|clippy|credo|dialyzer)\b/],
  ['build', /\b(?:build|compile)\b/],
];

export function namesShipping(name: string): boolean {
  return SHIPPING_WORD.test(name);
}

function roleOf([program = '', ...args]: string[]): Role {
  // Flags say how and not what: `cargo build --release` ships nothing.
  const bare = [program.split('/').at(-1), ...args.filter((arg) => !arg.startsWith('--'))].join(' ');
  const command = bare.replace(LAUNCHER, '');
  const full = [program.split('/').at(-1), ...args]
    .join(' ')
    .replace(/^npx (?:-\S+ )+/, 'npx ')
    .replace(LAUNCHER, '');
  if (INSTALLING.test(command)) return 'install';
  if (/^git (?:diff .*--(?:exit-code|quiet)|status .*--porcelain)/.test(full)) return 'generated';
  const tool = TOOLS.find(([, pattern]) => pattern.test(full) || pattern.test(command))?.[0];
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
    const called = /^(?:npm|pnpm|yarn|bun)$/.test(words[0] ?? '') ? words.slice(1) : [];
    // Leaving out the script that is being read ends any cycle.
    const ships = Object.entries(scripts).some(([name, body]) => {
      if (!called.includes(name.replace(/^(?:pre|post)/, '')) && !called.includes(name)) return false;
      const { [name]: _, ...others } = scripts;
      return rolesOf(body, others).includes('ship');
    });
    return ships ? 'ship' : roleOf(words);
  });
}
