import { isUtf8 } from 'node:buffer';
import { mergeLines } from '../../text/merge-lines.ts';
import { splitNul } from '../git/git.ts';
import type { Mirror } from '../git/mirror.ts';
import { withIndex } from '../git/trees.ts';

/** A branch merged with its base. */
export interface Merge {
  tree: string;
  /** Whether a plain merge stops, as the forge's would. */
  conflicted: boolean;
  /** The files that git stopped at. */
  paths: string[];
  /** Those that `tree` still has conflict markers in, or only one side of. */
  unresolved: string[];
  /** Those of the unresolved that are not text. */
  binary: string[];
}

interface Stage {
  mode: string;
  blob: string;
}

/** Of a file: the common ancestor's version, the base's and the branch's. */
type Stages = [Stage?, Stage?, Stage?];

function stagesByPath(entries: string[]): Map<string, Stages> {
  const files = new Map<string, Stages>();
  for (const entry of entries) {
    const [, mode = '', blob = '', stage, path = ''] = /^(\d+) (\w+) (\d)\t(.*)$/s.exec(entry) ?? [];
    const stages = files.get(path) ?? [];
    stages[Number(stage) - 1] = { mode, blob };
    files.set(path, stages);
  }
  return files;
}

/** Undefined for a side that lacks the file, and null for what is not a text file. */
async function textOf(mirror: Mirror, stage: Stage | undefined): Promise<string | null | undefined> {
  if (!stage) return undefined;
  if (!stage.mode.startsWith('100')) return null;
  const content = await mirror.bytes(['cat-file', 'blob', stage.blob]);
  return isUtf8(content) && !content.includes(0) ? content.toString() : null;
}

/**
 * Merges the base at `head` with the branch at `tip`, and settles the conflicts in which no line has two changes.
 * In the files of `keepBoth`, what both sides add at one place is kept. Null before git 2.38, or with no common history.
 */
export async function mergeWithBase(
  mirror: Mirror,
  { head, tip }: { head: string; tip: string },
  keepBoth: string[] = [],
): Promise<Merge | null> {
  const result = await mirror.try(['merge-tree', '--write-tree', '--no-messages', '-z', head, tip]);
  const [merged, ...entries] = splitNul(result.stdout.toString());
  if (!merged) return null;
  const files = stagesByPath(entries);
  const merge: Merge = {
    tree: merged,
    conflicted: result.exitCode !== 0,
    paths: [...files.keys()],
    unresolved: [],
    binary: [],
  };

  let input = '';
  for (const [path, stages] of files) {
    const texts = await Promise.all([0, 1, 2].map((index) => textOf(mirror, stages[index])));
    const [original, ours, theirs] = texts;
    const isPlain = new Set(stages.map((stage) => stage?.mode)).size === 1;
    const text =
      isPlain && original && ours && theirs ? mergeLines(original, [ours, theirs], keepBoth.includes(path)) : null;
    if (text !== null) input += `${stages[0]?.mode} ${await mirror.writeBlob(Buffer.from(text))}\t${path}\0`;
    else merge.unresolved.push(path);
    if (texts.includes(null)) merge.binary.push(path);
  }
  if (input === '') return merge;
  return withIndex(mirror, merged, async (env) => {
    await mirror.text(['update-index', '-z', '--index-info'], { env, input });
    return { ...merge, tree: await mirror.value(['write-tree'], { env }) };
  });
}
