import type { Command } from '../../../domain/command.ts';
import type { Mirror } from '../../git/mirror.ts';

/** A manifest, what it must hold, and the command that it then stands for. The first match wins. */
const MANIFESTS: [path: string, holds: RegExp, line: string][] = [
  ['package.json', /"scripts"\s*:\s*\{(?:[^"}]|"(?:[^"\\]|\\.)*")*?"test"\s*:\s*"(?!echo |")/, 'npm test'],
  ['go.mod', /^/, 'go test -v ./...'],
  ['Cargo.toml', /^/, 'cargo test --no-fail-fast'],
  ['mix.exs', /^/, 'mix test'],
  ['pom.xml', /^/, 'mvn --batch-mode --offline test'],
  ['gradlew', /^/, './gradlew --offline test'],
  ['Gemfile', /rspec/, 'bundle exec rspec'],
  ['Rakefile', /TestTask|load_tasks/, 'bundle exec rake test'],
  ['pytest.ini', /^/, 'python3 -m pytest -v'],
  ...['pyproject.toml', 'setup.cfg', 'tox.ini', 'requirements-dev.txt', 'requirements.txt'].map(
    (path): [string, RegExp, string] => [path, /pytest/, 'python3 -m pytest -v'],
  ),
  ['Makefile', /^test\s*:/m, 'make test'],
];

function pythonLine(paths: string[]): string | null {
  const test = paths.find((path) => /^(tests?\/)?test[^/]*\.py$/.test(path));
  if (test === undefined) return null;
  const folder = test.includes('/') ? test.slice(0, test.indexOf('/')) : '.';
  const start = folder === '.' || paths.includes(`${folder}/__init__.py`) ? '' : ` -s ${folder}`;
  return `if python3 -c 'import pytest' 2>/dev/null; then python3 -m pytest -v; else python3 -m unittest discover -v${start}; fi`;
}

/** The test command that the manifests among `paths` imply. */
export async function testLineOf(
  paths: string[],
  read: (path: string) => Promise<string | null>,
): Promise<string | null> {
  for (const [path, holds, line] of MANIFESTS) {
    const text = paths.includes(path) ? await read(path) : null;
    if (text !== null && holds.test(text)) return line;
  }
  return pythonLine(paths);
}

/** The test command that the manifests at `base` imply. A candidate's own manifests have no say. */
export async function detectTestCommand(mirror: Mirror, base: string): Promise<Command | null> {
  const paths = (await mirror.entries(base)).map(({ path }) => path);
  const line = await testLineOf(paths, async (path) => (await mirror.readFile(base, path))?.toString() ?? null);
  return line === null ? null : { line, author: 'repository' };
}
