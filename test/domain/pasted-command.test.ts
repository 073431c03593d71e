import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pastedCommand } from '../../src/domain/pasted-command.ts';
import { projectSchema } from '../../src/domain/project.ts';
import { parseIncidentRequest } from '../../src/domain/request.ts';
import { reproductionIn } from '../../src/evidence/ticket-reproduction.ts';

const COMMAND = 'node test/total.js';
const OUTPUT = '\n> shop@1.0.0 test\n> node a.js\n# pass 0\n ❯ test/a.js:1:2\n100% done\nAssertionError: 5 == 6';

test.each([
  '$ ',
  '$\u00A0',
  '% ',
  '# ',
  '> ',
  'dev@laptop:~/my shop$ ',
  'root@3f2a:/app# ',
  '[dev@laptop shop]$ ',
  'dev@laptop shop % ',
  'laptop% ',
  'laptop:shop dev$ ',
  'bash-5.2$ ',
  '/app # ',
  '~/shop (main) $ ',
  '(.venv) dev@laptop:~/shop$ ',
  '(base) (.venv) $ ',
  'dev@laptop ~/shop (main) [1]> ',
  '➜  shop ',
  '➜  shop git:(main) ✗ ',
  ' dev@laptop \uE0B0 ~/shop \uE0B0 ',
  '❯ ',
  'shop on main via ⬢ v20.1.0\n❯ ',
  '~/shop main ❯ ',
  '┌──(dev㉿laptop)-[~/shop]\n└─$ ',
  'dev@laptop MINGW64 ~/shop (main)\n$ ',
  'PS C:\\Users\\A B\\shop> ',
  'C:\\shop>',
])('the prompt %j is dropped, with the output', (prompt) => {
  for (const tag of ['', 'shell']) {
    const ticket = `### Steps to\u00A0reproduce\n\`\`\`${tag}\n${prompt}${COMMAND}${OUTPUT}\n${prompt}\n\`\`\``;
    expect(reproductionIn(ticket)?.command).toBe(COMMAND);
  }
  expect(parseIncidentRequest({ complaint: 'Wrong', repro: prompt + COMMAND }).repro).toBe(COMMAND);
  expect(projectSchema.parse({ repo: '.', test: prompt + COMMAND }).test).toBe(COMMAND);
});

test.each([
  ['node\u00A0a.js\u200B', 'node a.js'],
  ['node -e “require(‘./a’)”', `node -e "require('./a')"`],
  ['node —test –r a', 'node --test -r a'],
  ['go test –run X ./…', 'go test -run X ./...'],
  ['npm ci –ignore-scripts', 'npm ci --ignore-scripts'],
  ['PS> node .\\test\\a.js', 'node ./test/a.js'],
  ["% cat <<'end'\nheredoc> $ “a”\nheredoc> end\noutput", "cat <<'end'\n$ “a”\nend"],
])('%j was typed as %j', (pasted, command) => {
  expect(pastedCommand(pasted)).toEqual({ command, problem: null });
});

test.each([
  '# make sure that it fails\nshop --total',
  '# node test/old.js\nnode test/total.js',
  'cat <<EOF\n$ a\u00A0—b ‘c\nEOF',
  'test "$(echo "a\u00A0“b")" = x',
  '> out.log',
  './run.sh # node is needed',
  'cat a–b.txt it’s.txt',
])('%j stays as it is', (command) => {
  expect(pastedCommand(command)).toEqual({ command, problem: null });
});

test.each([
  ['pytest –xvs', /U\+2013/],
  ['grep “total a.js', /U\+201C/],
  ['grep "total” a.js', /U\+201D/],
])('%j is refused by the name of its character', (repro, name) => {
  expect(() => parseIncidentRequest({ complaint: 'Wrong', repro })).toThrow(name);
  const warnings = [];
  expect(reproductionIn(`\`\`\`repro\n${repro}\n\`\`\``, (text) => warnings.push(text))).toBeNull();
  expect(warnings).toEqual([expect.stringMatching(name)]);
});

test('nothing inside real quotes or a here-document changes', () => {
  const pieces = fc.constantFrom('\u00A0', '\u200B', '“', '’', '—', '–', '…', 'a', ' ', '\n', '\n% b', '\n❯ c', '#');
  fc.assert(
    fc.property(fc.array(pieces), (parts) => {
      const text = parts.join('');
      for (const command of [`echo '${text}'`, `echo "${text}"`, `cat <<END\n${text}\nEND`]) {
        expect(pastedCommand(command)).toEqual({ command, problem: null });
      }
    }),
  );
});
