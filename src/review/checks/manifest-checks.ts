import { isRecord } from '../../text/is-record.ts';
import { rolesOf } from './command-roles.ts';
import type { CheckKind, ProjectCheck } from './project-check.ts';

/** A manifest, what it must hold, and the check that it then implies. */
const IMPLIED: [source: string, holds: RegExp, kind: CheckKind, line: string][] = [
  ['go.mod', /^/, 'build', 'go build ./...'],
  ['go.mod', /^/, 'lint', 'go vet ./...'],
  ['go.mod', /^/, 'test', 'go test -v ./...'],
  ['Cargo.toml', /^/, 'build', 'cargo check --all-targets'],
  ['Cargo.toml', /^/, 'lint', 'cargo clippy --all-targets'],
  ['Cargo.toml', /^/, 'test', 'cargo test --no-fail-fast'],
  ['mix.exs', /^/, 'build', 'mix compile'],
  ['.formatter.exs', /^/, 'lint', 'mix format --check-formatted'],
  ['mix.exs', /:credo\b/, 'lint', 'mix credo'],
  ['mix.exs', /^/, 'test', 'mix test'],
  ['pyproject.toml', /^\[tool\.ruff\b/m, 'lint', 'ruff check .'],
  ['ruff.toml', /^/, 'lint', 'ruff check .'],
  ['pyproject.toml', /^\[tool\.mypy\b/m, 'lint', 'mypy .'],
  ['mypy.ini', /^/, 'lint', 'mypy .'],
  ['.flake8', /^/, 'lint', 'flake8'],
  ['setup.cfg', /^\[flake8\]/m, 'lint', 'flake8'],
  ['pyproject.toml', /pytest/, 'test', 'python3 -m pytest -v'],
];

const SCRIPTS: [CheckKind, RegExp][] = [
  ['build', /^build$/],
  ['lint', /^(?:lint|type-?check|check[:-]types|(?:format|fmt|prettier):check)$/],
  ['generated', /^(?:(?:generate|codegen):check|check:(?:generated|codegen))$/],
];

export const MANIFESTS = ['package.json', ...new Set(IMPLIED.map(([source]) => source))];

export function packageScripts(manifest = '{}'): Record<string, string> {
  try {
    const { scripts } = JSON.parse(manifest);
    const entries = isRecord(scripts) ? Object.entries(scripts) : [];
    return Object.fromEntries(entries.flatMap(([name, body]) => (typeof body === 'string' ? [[name, body]] : [])));
  } catch {
    return {};
  }
}

/** The checks that the manifests at the root imply, given their texts by path. */
export function manifestChecks(texts: Map<string, string>): ProjectCheck[] {
  const scripts = packageScripts(texts.get('package.json'));
  const ofNode = SCRIPTS.flatMap(([kind, pattern]) =>
    Object.keys(scripts)
      .filter((name) => pattern.test(name))
      .map((name) => ({ kind, line: `npm run ${name}`, source: 'package.json' })),
  ).filter(({ line }) => !rolesOf(line, scripts).includes('ship'));
  const implied = IMPLIED.filter(([source, holds]) => texts.has(source) && holds.test(texts.get(source) ?? '')).map(
    ([source, , kind, line]) => ({ kind, line, source }),
  );
  return [...ofNode, ...implied].map((check) => ({ ...check, name: check.line }));
}
