import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { messageOf, UsageError } from '../../src/domain/errors.ts';
import { gitIn, writeFiles } from '../../test/support/repo.ts';
import { createSampleProject, SAMPLE_KINDS } from '../../test/support/sample-projects.ts';
import { readCases, type Case as Script } from '../regressions/cases.ts';
import { requireClone } from '../support/find-clone.ts';

/** A user's checkout at the commit that has the bug, with the reproduction's files uncommitted. */
export interface Checkout {
  dir: string;
  head: string;
  good: string;
  culprit: string;
  report: string;
  repro: string;
  reproFiles: Record<string, string>;
  /** What a person runs once, at the root, before the reproduction works. */
  install?: string;
  /** Variables that a person has to set by hand, and warroom does not get. */
  baselineEnv?: Record<string, string>;
  /** Keys to add to the project that `warroom init` writes; null removes one. */
  config: { dir?: string; env?: Record<string, string>; services?: Record<string, unknown>; [key: string]: unknown };
}

export interface Case {
  id: string;
  part: 'compiled' | 'scripts';
  heldOut: boolean;
  create(dir: string): Promise<Checkout>;
}

const sha = z.string().regex(/^[0-9a-f]{40}$/);
const inside = z.string().refine((path) => !isAbsolute(path) && !path.split('/').includes('..'), 'leaves the checkout');

/** An entry of `projects.json`. `repo` is `OWNER/NAME`, cloned under `--repos`; `Checkout` explains the rest. */
const projectSchema = z.object({
  id: z.string(),
  repo: z.string(),
  head: sha,
  good: sha,
  culprit: sha,
  report: z.string(),
  repro: z.string(),
  repro_files: z.record(inside, z.string()).default({}),
  install: z.string().optional(),
  baseline_env: z.record(z.string(), z.string()).optional(),
  config: z
    .looseObject({
      dir: inside.optional(),
      env: z.record(z.string(), z.string()).optional(),
      services: z.record(z.string(), z.literal('postgres')).optional(),
    })
    .default({}),
  heldOut: z.boolean().default(false),
});

/** Where the project's commands run. */
export const workingFolder = ({ dir, config }: Checkout): string => join(dir, config.dir ?? '.');

export function sampleCases(): Case[] {
  return SAMPLE_KINDS.map((kind) => ({
    id: `sample-${kind}`,
    part: kind === 'node' ? 'scripts' : 'compiled',
    heldOut: false,
    create: async (dir) => createSampleProject(kind, dir),
  }));
}

/** It holds no commit after `head`, so the real fix is out of sight. */
async function checkOut(clone: string, checkout: Checkout): Promise<Checkout> {
  const { dir, head, reproFiles } = checkout;
  await mkdir(dir, { recursive: true });
  gitIn(dir, 'init', '-q', '-b', 'main');
  gitIn(dir, 'fetch', '-q', '--update-head-ok', clone, `${head}:refs/heads/main`);
  gitIn(dir, 'reset', '-q', '--hard');
  writeFiles(dir, reproFiles);
  return checkout;
}

async function readProjects(file: string, repos: string): Promise<Case[]> {
  try {
    const projects = z.array(projectSchema).parse(JSON.parse(await readFile(file, 'utf8')));
    return projects.map(({ id, heldOut, repo, repro_files: reproFiles, baseline_env: baselineEnv, ...rest }) => ({
      id,
      part: 'compiled',
      heldOut,
      create: async (dir) => checkOut(requireClone(repos, repo), { ...rest, reproFiles, baselineEnv, dir }),
    }));
  } catch (error) {
    const reason = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new UsageError(`Cannot read ${file} (${reason}): give --data a folder with a valid one.`);
  }
}

/** Where only the tests need packages there are no set-up and no tests, as with `regressions --bare`. */
function commandsOf(script: Script): Pick<Checkout, 'install' | 'config'> {
  if (script.npm_packages.length === 0) return { config: { setup: null, test: script.test_command } };
  if (!script.repro_needs_packages) return { config: { setup: null, test: null } };
  // In the checkout, npm would also install all that its manifest lists, which old commits often cannot.
  const install = [
    'packages=$(mktemp -d)',
    `npm install --prefix "$packages" --ignore-scripts --no-audit --no-fund ${script.npm_packages.join(' ')}`,
    'rm -rf node_modules',
    'mv "$packages/node_modules" .',
    'rm -r "$packages"',
  ].join(' && ');
  return { install, config: { setup: install, test: script.test_command } };
}

function scriptCase(script: Script, repos: string): Case[] {
  const { id, repo, head, good, culprit, report, repro } = script;
  if (good === null || culprit === null) return [];
  const facts = { head, good, culprit, report, repro, reproFiles: {}, ...commandsOf(script) };
  const create = async (dir: string): Promise<Checkout> => checkOut(requireClone(repos, repo), { ...facts, dir });
  return [{ id, part: 'scripts', heldOut: false, create }];
}

export async function realCases(data: string, repos: string): Promise<Case[]> {
  const file = join(data, 'projects.json');
  const projects = existsSync(file) ? await readProjects(file, repos) : [];
  const scripts = existsSync(join(data, 'regressions.json')) ? await readCases(data) : [];
  const cases = [...projects, ...scripts.flatMap((script) => scriptCase(script, repos))];
  if (cases.length > 0) return cases;
  throw new UsageError(`${data} has no cases: give --data a folder with projects.json or regressions.json.`);
}
