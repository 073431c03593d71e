import { quoted, sections } from '../../agent/loop/template.ts';
import type { Plan, Task } from '../../domain/review/review.ts';
import { plural, truncate } from '../../domain/text.ts';
import { codePattern } from '../../workspace/ecosystems/ecosystems.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';
import { type NumberedFile, type Repeat, repeatedCode } from './repeated-code.ts';

const MAX = { repeats: 30, places: 8, imports: 500 };
const IMPORT_WORD = codePattern('importWord', /import|from|use|using|#include|require\w*/).source;
const IMPORT = new RegExp(String.raw`^\s*${IMPORT_WORD}\s|\brequire\(|\bfrom ['"]`);

const SHOWN = 'Review all the code shown above, as a whole.';
const LISTED =
  'The files are too many to show, so they are listed with what they import. A listed file has not been read: open those that matter with `read_file` before you judge.';
const REPEATS = 'A search for equal lines found these passages in several files. It misses what was written anew:';

function outline({ path, lines }: NumberedFile): string {
  const imports = lines
    .filter(({ text }) => IMPORT.test(text))
    .map(({ text }) => /['"].+['"]/.exec(text)?.[0] ?? text.trim());
  return `${path} (${plural(lines.length, 'line')}) ${truncate(imports.join(', '), MAX.imports)}`.trimEnd();
}

function showRepeat({ length, places }: Repeat): string {
  const shown = places.slice(0, MAX.places).map(({ path, line }) => `${path}:${line}`);
  return `${length} lines in ${places.length} files: ${shown.join(', ')}`;
}

/** The share of the reviewer who looks across all the files that are read whole. */
export function describeOverview({ packets }: Plan, task: Task, diffs: FileDiff[]): string {
  const files = diffs
    .filter(({ path }) => task.paths.includes(path))
    .map(({ path, hunks }) => ({ path, lines: hunks.flatMap(({ lines }) => lines) }));
  const repeats = repeatedCode(files).slice(0, MAX.repeats).map(showRepeat);
  return sections(
    packets[task.packet]?.length ? SHOWN : sections(LISTED, quoted('files', files.map(outline).join('\n'))),
    repeats.length > 0 && sections(REPEATS, quoted('repeats', repeats.join('\n'))),
  );
}
