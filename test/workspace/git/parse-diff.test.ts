import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anchorFor } from '../../../src/integrations/forge/anchors.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { linesOf, parseDiff, textAfter, textBefore } from '../../../src/workspace/git/parse-diff.ts';
import { scratch } from '../../support/scratch.ts';

const [PLAIN, EXECUTABLE, SYMLINK, SUBMODULE] = ['100644', '100755', '120000', '160000'];
const AWKWARD_NAMES = [
  'a',
  ' ',
  ' b/',
  'é',
  '日本',
  '😀',
  '"',
  '\\',
  '\t',
  '\n',
  '\r',
  '\x01',
  "'",
  '*',
  '-',
  '@@',
  'x/y',
];
const AWKWARD_LINES = [
  '',
  ' ',
  '\r',
  'a\rb',
  '\\ No newline at end of file',
  '-- a/x',
  '++ b/x',
  '-- ',
  '@@ -1 +1 @@',
  'diff --git a/x b/x',
  'GIT binary patch',
  'é\u2028\f\x85',
];

const name = fc
  .array(fc.constantFrom(...AWKWARD_NAMES), { minLength: 1, maxLength: 4 })
  .map((parts) => parts.join('').replace(/\/$/, ''));
const awkward = fc.constantFrom(...AWKWARD_LINES);
const mode = fc.constantFrom(PLAIN, PLAIN, PLAIN, PLAIN, PLAIN, EXECUTABLE, EXECUTABLE, SYMLINK, SUBMODULE);
const side = fc.record({ name, mode, terminated: fc.boolean() });
const change = fc.record({
  kind: fc.constantFrom('add', 'delete', 'edit', 'edit', 'rename', 'rename'),
  sides: fc.tuple(side, side),
  keepsMode: fc.boolean(),
  lineEnd: fc.constantFrom('\n', '\n', '\r\n', '\n', '\0\n'),
  length: fc.nat(30),
  edits: fc.array(fc.tuple(fc.nat(30), fc.nat(2), fc.array(awkward, { maxLength: 2 })), { maxLength: 3 }),
});

/** The file before and after. Its number keeps its path and its lines apart from all others. */
function versions({ kind, sides: [old, next], keepsMode, lineEnd, length, edits }, number) {
  const before = Array.from({ length }, (_, at) => `file ${number} line ${at}`);
  const after = edits.reduce(
    (lines, [at, cut, added]) => [...lines.slice(0, at), ...added, ...lines.slice(at + cut)],
    before,
  );
  const file = ({ name, mode, terminated }, lines, commit) => ({
    path: `${number}${name}`,
    mode,
    text:
      mode === SUBMODULE
        ? `Subproject commit ${`${number}`.padStart(40, commit)}\n`
        : lines.join(lineEnd) + (terminated ? lineEnd : ''),
  });
  const changed = {
    ...next,
    name: kind === 'rename' ? `~${next.name}` : old.name,
    mode: keepsMode ? old.mode : next.mode,
  };
  return [kind !== 'add' && file(old, before, 'a'), kind !== 'delete' && file(changed, after, 'b')];
}

function importedCommit(files) {
  const octal = (path) => [...Buffer.from(path)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  const entries = files.map(({ path, mode, text }) =>
    mode === SUBMODULE
      ? `M ${mode} ${text.slice(-41, -1)} "${octal(path)}"\n`
      : `M ${mode} inline "${octal(path)}"\ndata ${Buffer.byteLength(text)}\n${text}\n`,
  );
  return `commit refs/heads/main\ncommitter T <t@example.com> 0 +0000\ndata 0\ndeleteall\n${entries.join('')}\n`;
}

// Starting git is the cost, so all cases go into one pair of commits.
const pairs = fc.sample(change, 600).map(versions);
const [before, after] = [0, 1].map((at) => pairs.map((pair) => pair[at]).filter(Boolean));
const mirror = await Mirror.open(scratch(), 'sample');
execFileSync('git', ['--git-dir', mirror.dir, 'fast-import', '--quiet'], {
  input: importedCommit(before) + importedCommit(after),
});
const diffTree = (...flags) => mirror.text(['diff-tree', '-r', '-M', ...flags, 'main^', 'main']);
const textIn = (files, path) => files.find((file) => file.path === path)?.text ?? '';

/** git's own account, from the form that quotes nothing. */
async function rawChanges() {
  const fields = (await diffTree('--raw', '-z')).split('\0');
  const changes = [];
  while (fields.length > 1) {
    const [oldMode, newMode, , , [letter]] = fields.shift().slice(1).split(' ');
    const paths = fields.splice(0, letter === 'R' ? 2 : 1);
    const statuses = { A: ['added'], D: ['deleted'], M: ['modified'], R: ['renamed'], T: ['deleted', 'added'] }[letter];
    changes.push(...statuses.map((status) => ({ oldPath: paths[0], path: paths.at(-1), status, oldMode, newMode })));
  }
  return changes;
}

test.each([[[]], [['--binary']]])('paths, statuses and modes are those of git (%j)', async (flags) => {
  const [files, expected] = [parseDiff(await diffTree('-p', ...flags)), await rawChanges()];
  const named = ({ oldPath, path, status }) => ({ oldPath, path, status });
  expect(files.map(named)).toEqual(expected.map(named));
  expect(new Set(files.map(({ status }) => status)).size).toBe(4);
  for (const [at, file] of files.entries()) {
    const { oldMode, newMode, status } = expected[at];
    // Of a file that only moves, git prints no mode.
    if (status === 'renamed' && oldMode === newMode && file.hunks.length === 0 && !file.binary) continue;
    expect([file.oldMode, file.newMode]).toEqual([
      status === 'added' ? null : oldMode,
      status === 'deleted' ? null : newMode,
    ]);
  }
});

test('with full context, both versions come back byte for byte', async () => {
  for (const file of parseDiff(await diffTree('-p', '-U100'))) {
    const old = file.status === 'added' ? '' : textIn(before, file.oldPath);
    const next = file.status === 'deleted' ? '' : textIn(after, file.path);
    expect(file.binary).toBe(old !== next && `${old}${next}`.includes('\0'));
    if (old === next || file.binary) expect(file.hunks).toEqual([]);
    else expect([textBefore(file), textAfter(file)]).toEqual([old, next]);
  }
});

test.each([0, 3])('with %i lines of context, each line has its number in the file', async (context) => {
  for (const file of parseDiff(await diffTree('-p', `-U${context}`))) {
    const [old, next] = [textIn(before, file.oldPath).split('\n'), textIn(after, file.path).split('\n')];
    for (const { kind, text, oldLine, newLine } of file.hunks.flatMap(({ lines }) => lines)) {
      if (kind !== 'added') expect(old[oldLine - 1]).toBe(text);
      if (kind !== 'removed') expect(next[newLine - 1]).toBe(text);
    }
  }
});

test('an anchor lies within its place and within one of the hunks that git prints', async () => {
  const diff = await diffTree('-p', '-U3');
  const files = parseDiff(diff);
  const ranges = diff
    .split(/\n(?=diff --git )/)
    .map((section) =>
      [...section.matchAll(/\n@@ -\S+ \+(\d+)(?:,(\d+))? @@/g)].map(([, start, count = 1]) => [
        Number(start),
        Number(start) + Number(count) - 1,
      ]),
    );
  const anchored = fc.property(
    fc.nat(files.length - 1),
    fc.integer({ min: 1, max: 32 }),
    fc.nat(12),
    (at, line, span) => {
      const { path, oldPath, newMode } = files[at];
      const endLine = line + span;
      const anchor = anchorFor(files, { path, line, endLine });
      const hunk = ranges[at].find(([start, end]) => start <= end && start <= endLine && end >= line);
      const drawn = newMode !== SUBMODULE && files.filter((file) => file.path === path).length === 1;
      if (!hunk || !drawn) return void expect(anchor).toBeNull();
      const [firstLine, lastLine] = [Math.max(line, hunk[0]), Math.min(endLine, hunk[1])];
      expect(anchor).toMatchObject({ path, oldPath, firstLine, lastLine, whole: lastLine - firstLine === span });
      const added = linesOf(files[at], 'added').some(({ newLine }) => newLine === lastLine);
      const unchanged = textIn(before, oldPath).split('\n')[anchor.lastOldLine - 1];
      expect(unchanged).toBe(added ? undefined : textIn(after, path).split('\n')[lastLine - 1]);
    },
  );
  fc.assert(anchored, { numRuns: 2000 });
});
