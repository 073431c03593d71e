import { firstLine } from '../../domain/text.ts';
import type { Mirror, TreeEntry } from '../git/mirror.ts';
import { type Applied, applyPatch, diffTrees, withIndex } from '../git/trees.ts';
import { applyHunks } from './apply-hunks.ts';
import { type FilePatch, parseLooseDiff } from './loose-diff.ts';
import { fromBytes, type PatchTarget, targetOf } from './patch-target.ts';

const FILE_MODES = ['100644', '100755', '120000'];

const refuse = (reason: string): Applied => ({ ok: false, reason });

/**
 * The tree that a diff makes of `base`, after a person has edited it. Each hunk is placed by its content, so line
 * numbers, counts, line ends and prefixes may be wrong. It applies whole or not at all, and never guesses a place.
 */
export async function applyEditedDiff(mirror: Mirror, base: string, text: string): Promise<Applied> {
  // git would drop the lines past a wrong count and take the nearest of two places, so it gets only its own diffs.
  const untouched = await applyPatch(mirror, base, text);
  if (text !== '' && untouched.ok && (await diffTrees(mirror, base, untouched.tree)) === text) return untouched;

  const patches = parseLooseDiff(Buffer.from(text).toString('latin1'));
  if (patches.length === 0) return refuse('This is not a unified diff: it needs `---`, `+++` and `@@` lines.');
  const original = await mirror.treeOf(base);
  let tree = original;
  for (const patch of patches) {
    const applied = await applyFile(mirror, tree, patch);
    if (!applied.ok) return applied;
    tree = applied.tree;
  }
  return tree === original ? refuse('The diff changes nothing: mark its lines with `-` and `+`.') : { ok: true, tree };
}

async function applyFile(mirror: Mirror, tree: string, patch: FilePatch): Promise<Applied> {
  const entries = new Map((await mirror.entries(tree)).map((entry) => [entry.path, entry]));
  const target = targetOf(patch, (path) => entries.has(path));
  if (!target) return refuse('A part of the diff names no file: put `--- a/PATH` and `+++ b/PATH` above its hunks.');
  const path = target.to ?? target.from;
  const problem = problemWith(target, entries) ?? missingHunk(patch, path);
  if (problem) return refuse(problem);
  if (patch.headers.some((line) => /^(GIT binary patch|Binary files )/.test(line))) {
    const header = `diff --git ${JSON.stringify(`a/${target.from ?? path}`)} ${JSON.stringify(`b/${path}`)}`;
    const applied = await applyPatch(mirror, tree, `${header}\n${fromBytes(patch.headers.slice(1).join('\n'))}\n\n`);
    return applied.ok
      ? applied
      : refuse(`The binary patch of ${path} does not apply (${firstLine(applied.reason)}): restore it.`);
  }

  const old = entries.get(target.from ?? '');
  const content = old ? (await mirror.bytes(['cat-file', 'blob', old.blob])).toString('latin1') : '';
  const patched = applyHunks(content, patch.hunks);
  if (!patched.ok) {
    const header = /^@@.*?@@|^.*/.exec(patch.hunks[patched.hunk]?.header ?? '')?.[0] ?? '';
    return refuse(`Hunk ${patched.hunk + 1} of ${path} (${fromBytes(header)}) ${fromBytes(patched.problem)}.`);
  }
  if (target.to === null && patch.hunks.length > 0 && patched.content.trim() !== '') {
    return refuse(`The diff deletes ${path} but leaves some of its lines: remove them all, or keep the file.`);
  }
  return { ok: true, tree: await write(mirror, tree, target, old, patched.content) };
}

function missingHunk({ headers, hunks }: FilePatch, path: string | null): string | null {
  const stray = headers.some((line) => /^[-+]/.test(line) && !/^(---|\+\+\+) /.test(line));
  return stray || (hunks.length === 0 && headers.some((line) => line.startsWith('+++ ')))
    ? `The changes to ${path} do not start with a hunk header: put a line \`@@\` above them.`
    : null;
}

function problemWith({ from, to, mode }: PatchTarget, entries: Map<string, TreeEntry>): string | null {
  const old = entries.get(from ?? '');
  if (from !== null && !old) return `The diff changes ${from}, which the repository does not have: correct the path.`;
  if (!FILE_MODES.includes(mode ?? old?.mode ?? '100644'))
    return `${to ?? from} is not a file that a diff can edit: leave it out.`;
  if (to === null || to === from) return null;
  if (to.split(/[/\\]/).some((part) => /^(\.{0,2}|\.git[. ]*|git~1)$/i.test(part)) || to.includes('\0')) {
    return `The diff writes to ${to}, which is outside the repository's files: give a path from its root.`;
  }
  const clash = [...entries.keys()].find(
    (path) => path === to || path.startsWith(`${to}/`) || to.startsWith(`${path}/`),
  );
  return clash
    ? `The diff creates ${to}, but ${clash} is already there: write it as a change, or choose another path.`
    : null;
}

function write(
  mirror: Mirror,
  tree: string,
  target: PatchTarget,
  old: TreeEntry | undefined,
  content: string,
): Promise<string> {
  return withIndex(mirror, tree, async (env) => {
    let input = old && !target.copy ? `0 ${old.blob}\t${old.path}\0` : '';
    if (target.to !== null) {
      const blob = await mirror.value(['hash-object', '-w', '--stdin'], { input: Buffer.from(content, 'latin1') });
      input += `${target.mode ?? old?.mode ?? '100644'} ${blob}\t${target.to}\0`;
    }
    await mirror.text(['update-index', '-z', '--index-info'], { env, input });
    return mirror.value(['write-tree'], { env });
  });
}
