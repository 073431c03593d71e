import { setImmediate } from 'node:timers/promises';
import { gather } from '../../workspace/ecosystems/ecosystems.ts';
import type { Mirror, TreeEntry } from '../../workspace/git/mirror.ts';
import type { FailingRun } from '../traces/failing-run.ts';
import { namesIn } from '../traces/frame-files.ts';
import { RepositoryPaths } from '../traces/repository-paths.ts';
import { Bm25, type Counts, countHits } from './bm25.ts';
import type { Digest } from './digest.ts';
import { DigestCache } from './digest-cache.ts';
import { type FileKind, isSearchable, kindOf } from './file-kinds.ts';
import { type PastCommit, readHistory } from './history.ts';
import { readTemplates } from './issue-templates.ts';
import { type Hits, Query } from './query.ts';
import { readDigests } from './read-digests.ts';
import { type Mention, mentionsIn, type Report, readReport } from './report.ts';

export interface SurveyedFile extends Counts {
  path: string;
  kind: FileKind;
  hits: Hits;
  /** The names in the report and in frames that this file defines. */
  defines: string[];
}

/** A report, and what one pass over a commit's files and history found of it. */
export interface Survey {
  report: Report;
  query: Query;
  mentions: Map<string, Mention>;
  /** Sorted by path. */
  files: SurveyedFile[];
  /** Over the files' contents. */
  index: Bm25;
  paths: RepositoryPaths;
  history: PastCommit[];
  run: FailingRun | null;
  pace: () => Promise<void>;
}

export interface SurveyOptions {
  /** Holds a digest of each blob read. Processes and repositories can share it. */
  cacheDir: string;
  /** Where the project's commands run, and so where the paths in their output start. */
  dir?: string;
  /** What the reproduction did, once it has run. */
  run?: FailingRun;
  signal?: AbortSignal;
}

const SLICE_MS = 20;

/** Awaited inside a long loop, the result lets the worker's heartbeats and other activities run every few moments. */
function createPacer(signal?: AbortSignal): () => Promise<void> {
  let since = performance.now();
  return async () => {
    signal?.throwIfAborted();
    if (performance.now() - since < SLICE_MS) return;
    await setImmediate();
    since = performance.now();
  };
}

const MANIFESTS = gather(({ packageName }) => packageName);

/** The names under which the repository is installed elsewhere, by the manifests at its root. */
async function packageNames(mirror: Mirror, entries: TreeEntry[]): Promise<string[]> {
  const names: string[] = [];
  for (const { path, blob } of entries) {
    const known = MANIFESTS.find(({ manifest }) => manifest.test(path));
    const name = known?.name
      ? known.name.exec((await mirror.try(['cat-file', 'blob', blob])).stdout.toString())?.[1]
      : known?.manifest.exec(path)?.[1];
    if (name) names.push(name);
  }
  return names;
}

export async function survey(mirror: Mirror, commit: string, text: string, options: SurveyOptions): Promise<Survey> {
  const pace = createPacer(options.signal);
  const entries = (await mirror.entries(commit)).filter(isSearchable);
  const cache = new DigestCache(options.cacheDir);
  const report = readReport(text, await readTemplates(mirror, entries, cache));
  await pace();
  const query = new Query(report);
  const mentions = mentionsIn(report);
  const inFrames = new Set([...report.frames, ...(options.run?.frames ?? [])].flatMap(namesIn));

  const readFiles = async (): Promise<SurveyedFile[]> => {
    const found = new Map<string, Omit<SurveyedFile, 'path' | 'kind'> & Pick<Digest, 'machineMade' | 'isIndex'>>();
    const blobs = new Set(entries.map(({ blob }) => blob));
    for await (const [blob, digest] of readDigests(mirror, blobs, cache)) {
      const hits = query.find(digest.words);
      const defines = digest.definitions.filter((name) => mentions.has(name) || inFrames.has(name));
      found.set(blob, { ...countHits(hits), hits, defines, machineMade: digest.machineMade, isIndex: digest.isIndex });
      await pace();
    }
    return entries.flatMap(({ path, blob }) => {
      const file = found.get(blob);
      return file ? [{ ...file, path, kind: kindOf(path, file) }] : [];
    });
  };

  const [history, packages, files] = await Promise.all([
    readHistory(mirror, commit, options.signal),
    packageNames(mirror, entries),
    readFiles(),
  ]);
  const known = files.map(({ path }) => path);
  const paths = new RepositoryPaths(known, packages, options.dir);
  return {
    report,
    query,
    mentions,
    files,
    index: new Bm25(query.terms, files),
    paths,
    history,
    run: options.run ?? null,
    pace,
  };
}
