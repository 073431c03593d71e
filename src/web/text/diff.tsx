import { raw } from 'hono/html';
import { plural } from '../../domain/text.ts';
import { type FileDiff, type Hunk, linesOf, parseDiff } from '../../workspace/git/parse-diff.ts';
import { Code } from './code.tsx';
import { highlight } from './highlight.ts';
import { type ListedLine, Listing } from './listing.tsx';

const MAX_FILES = 30;
const MAX_LINES_A_FILE = 400;

/** Each side is highlighted by itself, as only then is it a piece of a program. */
function hunkLines({ lines: all }: Hunk, path: string): ListedLine[] {
  const lines = all.slice(0, MAX_LINES_A_FILE);
  const side = (without: string) =>
    highlight(
      lines.filter(({ kind }) => kind !== without).map(({ text }) => text),
      path,
    ).values();
  const [before, after] = [side('added'), side('removed')];
  return lines.map(({ kind, oldLine, newLine }) => {
    const old = kind === 'added' ? null : before.next().value;
    const content = (kind === 'removed' ? old : after.next().value) ?? raw('');
    return { kind, content, numbers: [kind === 'added' ? null : oldLine, kind === 'removed' ? null : newLine] };
  });
}

const gap = (remark: string): ListedLine => ({ kind: 'gap', numbers: [null, null], content: raw(remark) });

function fileLines({ hunks, path }: FileDiff): ListedLine[] {
  const shown: ListedLine[] = [];
  let left = hunks.reduce((sum, { lines }) => sum + lines.length, 0);
  for (const hunk of hunks) {
    if (shown.length >= MAX_LINES_A_FILE) break;
    const lines = hunkLines(hunk, path);
    shown.push(...(shown.length > 0 ? [gap('⋯')] : []), ...lines);
    left -= lines.length;
  }
  return left > 0 ? [...shown, gap(`${plural(left, 'more line')} not shown`)] : shown;
}

function FileChange({ file }: { file: FileDiff }) {
  const { status, oldPath, oldMode, newMode, binary } = file;
  const remarks = [
    status === 'renamed' ? `renamed from ${oldPath}` : status !== 'modified' && status,
    oldMode && newMode && oldMode !== newMode && `mode ${oldMode} → ${newMode}`,
    newMode === '120000' && 'symbolic link',
    binary && 'binary',
  ];
  const aside = (
    <>
      {remarks.filter(Boolean).join(', ')}
      <span class="toned good">+{linesOf(file, 'added').length}</span>
      <span class="toned bad">−{linesOf(file, 'removed').length}</span>
    </>
  );
  return <Listing path={file.path} aside={aside} lines={fileLines(file)} />;
}

/** A person may have edited the diff in a document into something that is none. */
function filesOf(diff: string): FileDiff[] {
  try {
    return parseDiff(diff);
  } catch {
    return [];
  }
}

export function Diff({ diff }: { diff: string }) {
  const files = filesOf(diff);
  if (files.length === 0) return <Code text={diff} language="diff" />;
  return (
    <div class="stack">
      {files.slice(0, MAX_FILES).map((file) => (
        <FileChange file={file} />
      ))}
      {files.length > MAX_FILES && (
        <p class="callout warn">{plural(files.length - MAX_FILES, 'more file')} not shown.</p>
      )}
    </div>
  );
}
