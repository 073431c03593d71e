import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ECOSYSTEMS } from '../../../src/workspace/ecosystems/ecosystems.ts';

const SRC = join(import.meta.dirname, '../../../src');
const HOME = 'workspace/ecosystems/';

/** Each module's tools and languages. Its manifests, lock files and registries are added from the module itself. */
const WORDS = {
  npm: /\b(npm|npx|pnpm|yarn|jest|vitest|mocha)(\b|_)|node_modules/i,
  Python: /python|pytest|\bpip(\b|_)|venv|site-packages|\.py\b|[(|]py[|)]/i,
  Go: /golang|\bGO(PATH|ROOT|PROXY|FLAGS|ENV|PRIVATE|\w*CACHE|\w*SUMDB)|\bgo (test|mod|vet|build)\b|[\\*]\.go\b|\|go[|)]|\(go\|/,
  Cargo: /cargo|\brust|clippy|\.rs\b|[(|]rs[|)]/i,
  Ruby: /ruby|rspec|\brake|\.rb\b|[(|]rb[|)]/i,
  mix: /\bmix [a-z]|exunit|\.exs?\b|[(|]exs/i,
  Maven: /maven|\bmvn/i,
  Gradle: /gradle/i,
  Composer: /\bcomposer\b|php/i,
};

/** These name a tool for a reason other than to handle a project that uses it. */
const EXCUSED = [
  [/^daemon\/temporal\/download\.ts$/, 'Python', "fetches Temporal's wheel"],
  [/^review\/linked-ticket\.ts$/, 'Python', '`python-3` is no ticket key'],
  [/loose-json\.ts$|calls-in-text\.ts$/, 'Python', 'ways in which models write a call'],
  [/^domain\/redact\.ts$/, 'npm', 'a kind of token'],
  [/^web\//, 'npm', 'an example in a form'],
  [/^agent\/tools\/workspace-files\.ts$/, 'Python', 'an example of a glob'],
  [/package-root\.ts$|identity\.ts$|driver-command\.ts$|sandbox\/toolchains\.ts$/, 'npm', "warroom's own package"],
  [/react-doctor\.ts$|commit\/hooks\.ts$/, 'npm', 'runs react-doctor and husky'],
  [/python\/source-copies\.ts$/, 'npm', 'spares itself a large folder'],
  ...['npm', 'Python', 'Go', 'Cargo', 'Ruby', 'Maven', 'Gradle', 'Composer'].map((name) => [
    /^domain\/program-names\.ts$/,
    name,
    'mends pasted text, before any project is known',
  ]),
];

const sources = readdirSync(SRC, { recursive: true })
  .filter((path) => /\.tsx?$/.test(path) && path !== `${HOME}ecosystems.ts`)
  .map((path) => [path, readFileSync(join(SRC, path), 'utf8').replace(/^\s*(\/\/|\/?\*).*/gm, '')]);

test.each(ECOSYSTEMS.map((ecosystem) => [ecosystem.name, ecosystem]))(
  'only its module knows of %s',
  (name, { files, sandbox }) => {
    const names = [...files.manifest, ...(files.lock ?? []), ...sandbox.hosts];
    const knows = (code) => WORDS[name]?.test(code) || names.some((word) => code.replaceAll('\\', '').includes(word));
    const knowing = sources.filter(([, code]) => knows(code)).map(([path]) => path);
    const isOwn = (path) => path.startsWith(`${HOME}modules/${name.toLowerCase()}`);
    const isExcused = (path) => EXCUSED.some(([where, of]) => of === name && where.test(path));
    expect(knowing.filter(isOwn)).not.toEqual([]);
    expect(knowing.filter((path) => !isOwn(path) && !isExcused(path))).toEqual([]);
  },
);
