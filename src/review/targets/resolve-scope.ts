import { posix } from 'node:path';
import { RetryLaterError, UsageError } from '../../domain/errors.ts';
import type { Snapshot } from '../../domain/review/records.ts';
import type { Scope } from '../../domain/review/review.ts';
import { plural, shortSha } from '../../domain/text.ts';
import { fetchPull } from '../../integrations/forge/pull-branch.ts';
import { forgeOfPull, type PullReference, parsePullReference } from '../../integrations/project-forge.ts';
import { treeOf } from '../code.ts';
import { dailyScope } from './daily.ts';
import { commitsBetween, isCutOff } from './revisions.ts';
import { sampleFiles } from './sample.ts';
import { type ScopeQuery, scopeOf, seriesOf } from './scope.ts';
import { ensureSnapshot } from './snapshot.ts';

const RANGE = /^(?!\.\.?\/)(.*?)(\.{2,3})(?!\/)(.*)$/;
/** A number this long may be the start of a commit's id. */
const DIGITS_OF_A_COMMIT = /^\d{7,}$/;

/** The code as it stands: a checkout's working tree, else the default branch. */
async function present({ services, id, project, revisions }: ScopeQuery): Promise<Snapshot> {
  if (revisions.checkout) return ensureSnapshot(services, id, project, revisions.checkout);
  return { head: await revisions.resolve('HEAD'), patch: null, branch: null };
}

/** The files at or under each of `names`, in the code under review or its base. */
async function filesNamed(
  query: ScopeQuery,
  code: Pick<Scope, 'base' | 'head' | 'patch'>,
  names: string[],
): Promise<string[]> {
  const { mirror } = query.revisions;
  const trees = [await treeOf(query.services.store, mirror, query.id, code), ...(code.base ? [code.base] : [])];
  const all = (await Promise.all(trees.map((tree) => mirror.entries(tree)))).flat().map(({ path }) => path);
  const found = names.flatMap((name) => {
    const inside = all.filter((path) => name === '.' || path === name || path.startsWith(`${name}/`));
    if (inside.length > 0) return inside;
    throw new UsageError(
      `"${name}" is no pull request, branch, commit or file of ${query.project.name}: check its spelling, and that git does not ignore it.`,
    );
  });
  return [...new Set(found)];
}

async function wholeFiles(query: ScopeQuery, names: string[]): Promise<Scope> {
  const { request, project, revisions } = query;
  const code = { ...(await present(query)), base: null };
  const sample = await sampleFiles(revisions.mirror, code.head, await filesNamed(query, code, names), names);
  const kind = request.audit ? 'audit' : 'files';
  const what = names.length > 3 ? plural(names.length, 'path') : names.join(', ').replace(/^\.$/, 'the whole project');
  const series = seriesOf(project, 'whole');
  const title = request.audit ? `an audit of ${what}` : what;
  return scopeOf({ ...code, ...sample, branch: null, kind, series, title });
}

async function localChanges(query: ScopeQuery): Promise<Scope> {
  const { request, project, revisions } = query;
  const snapshot = await present(query);
  return scopeOf({
    ...snapshot,
    kind: 'local',
    title: request.base ? `the working tree against ${request.base}` : 'uncommitted changes',
    series: seriesOf(project, 'local', snapshot.branch ?? '', request.base ?? snapshot.head),
    base: request.base ? await revisions.forkPoint(snapshot.head, request.base) : snapshot.head,
  });
}

/** Null if `rev` is neither a range, a branch nor a commit. */
async function committed({ request, project, revisions }: ScopeQuery, rev: string): Promise<Scope | null> {
  const range = (base: string | null, head: string, title: string): Scope =>
    scopeOf({ kind: 'range', title, series: seriesOf(project, 'range', base ?? ''), base, head });
  const [, from, dots, to] = RANGE.exec(rev) ?? [];
  if (dots && (from || to)) {
    if (request.base) throw new UsageError(`The range ${rev} has its own base: leave out --base.`);
    const head = await revisions.resolve(to || 'HEAD');
    // Also for two dots: a plain diff would blame the range for undoing what only its start has.
    return range(await revisions.forkPoint(head, await revisions.resolve(from || 'HEAD')), head, rev);
  }
  const head = rev.startsWith('.') ? null : await revisions.find(rev);
  if (!head) return null;
  const isBranch = await revisions.isBranch(rev);
  if (!isBranch && !request.base) {
    if (await isCutOff(revisions.mirror, head)) {
      throw new UsageError(
        `This shallow clone lacks the parent of ${shortSha(head)}: run "git fetch --deepen 1" in it.`,
      );
    }
    return range(await revisions.mirror.find(`${head}^`), head, `commit ${shortSha(head)}`);
  }
  const against = request.base ?? (await revisions.trunk());
  const base = await revisions.forkPoint(head, against);
  const title = `${rev} against ${against}`;
  if (!isBranch) return range(base, head, title);
  return scopeOf({ kind: 'branch', title, series: seriesOf(project, 'branch', rev), base, head, branch: rev });
}

/** A host's API can lag a few seconds behind its own webhook. */
const PATIENT_ATTEMPTS = 3;

async function pullScope(query: ScopeQuery, reference: PullReference, written: string): Promise<Scope> {
  const { services, request, project, revisions } = query;
  if (request.base) throw new UsageError('A pull request has its own base: leave out --base.');
  const forge = await forgeOfPull(project, written, services.settings.env);
  const pull = await forge.readPull(reference.number);
  const { number, url, head } = pull;
  if (request.pushed && request.pushed.head !== head) {
    const moved = `${url} is at ${shortSha(head)}, not ${shortSha(request.pushed.head)}: the newer push has its own review.`;
    throw (services.attempt ?? PATIENT_ATTEMPTS) < PATIENT_ATTEMPTS
      ? new RetryLaterError(moved)
      : new UsageError(moved);
  }
  const { base } = await fetchPull(forge, revisions.mirror, pull, services.signal);
  return scopeOf({
    kind: 'pull',
    title: `${forge.terms.numberSign}${number} ${pull.title}`,
    series: seriesOf(project, 'pull', number),
    base,
    head,
    branch: pull.headBranch,
    description: `${pull.title}\n\n${pull.description}`,
    pull: { number, url, reference: written, trusted: request.pushed?.authorTrusted ?? pull.authorCanWrite },
  });
}

async function namedChange(query: ScopeQuery, target: string): Promise<Scope | null> {
  const { mirror } = query.revisions;
  const reference = parsePullReference(target);
  if (!reference || DIGITS_OF_A_COMMIT.test(target)) {
    await mirror.fetch(query.services.signal);
    const scope = await committed(query, target);
    if (scope || !reference) return scope;
  }
  return pullScope(query, reference, target);
}

async function narrowed(query: ScopeQuery, scope: Scope, names: string[]): Promise<Scope> {
  const commits = await commitsBetween(query.revisions.mirror, scope.base, scope.head);
  return { ...scope, commits, paths: names.length > 0 ? await filesNamed(query, scope, names) : null };
}

/** Works out what a request asks to have reviewed. The first target may name a change; the rest are paths. */
export async function resolveScope(query: ScopeQuery): Promise<Scope> {
  const { services, request, revisions } = query;
  const { targets = [] } = request;
  const names = targets.map((name) => posix.normalize(name).replace(/\/$/, ''));
  const [first] = request.audit ? [] : targets;
  if (first === undefined) await revisions.mirror.fetch(services.signal);
  if (request.daily) return dailyScope(query);
  if (request.audit) return wholeFiles(query, names.length > 0 ? names : ['.']);

  const change = first === undefined ? null : await namedChange(query, first);
  if (change) return narrowed(query, change, names.slice(1));
  if (names.length > 0 && !request.base) return wholeFiles(query, names);
  const latest = revisions.checkout ? null : await committed(query, 'HEAD');
  return narrowed(query, latest ?? (await localChanges(query)), names);
}
