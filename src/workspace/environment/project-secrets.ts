import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UnavailableError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { isCopied, parseSecret } from '../../domain/project-environment.ts';
import { isSecretName } from '../../domain/redact.ts';
import { splitNul, tryGit } from '../git/git.ts';
import { isPrivate, MAX_SETTINGS_BYTES, valuesIn } from './file-values.ts';
import { isTooPlain, type NamedValue, SecretValues } from './secret-values.ts';

export interface CopiedFile {
  /** From the repository's root. */
  path: string;
  source: string;
}

export interface SecretSources {
  env: Record<string, string | undefined>;
  /** Where `copy` takes its files from; null if this machine has no checkout of the project. */
  checkout: string | null;
  /** The values of warroom's own credentials. */
  ownCredentials: string[];
}

const SEARCH_MS = 5000;
const SHORTEST_CREDENTIAL = 12;

/** A project's `secrets` and `copy`, as they are on this machine at the moment. */
export class ProjectSecrets {
  private known: { version: string; values: SecretValues; own: string | undefined } | undefined;
  private tracked: Promise<string[]> | undefined;

  constructor(
    private readonly project: Pick<Project, 'secrets' | 'copy'>,
    private readonly sources: SecretSources,
  ) {}

  /** All that is to be redacted. It never throws: what is missing cannot leak. */
  get values(): SecretValues {
    return this.read().values;
  }

  /** Changes when a copied file does, and tells nothing of its content. */
  get version(): string {
    return this.read().version;
  }

  isCopied(path: string): boolean {
    return isCopied(this.project, path);
  }

  /** Throws if one is unset. */
  variables(): Record<string, string> {
    const entries = (this.project.secrets ?? []).map(parseSecret).map(({ name, source }) => {
      const value = this.sources.env[source];
      if (value) return [name, value];
      throw new UnavailableError(
        `The variable ${source} is not set: set it where warroom runs, or take it out of \`secrets\`.`,
      );
    });
    return Object.fromEntries(entries);
  }

  /** Throws if one is missing or may not be copied. */
  async files(): Promise<CopiedFile[]> {
    const { copy = [] } = this.project;
    const { checkout } = this.sources;
    if (copy.length === 0) return [];
    if (!checkout) {
      throw new UnavailableError(
        `There is no checkout to take ${copy.join(', ')} from: set \`repo\` to the path of one, keep warroom.yaml in one, or replace \`copy\` with \`secrets\`.`,
      );
    }
    const missing = copy.find((path) => filesAt(checkout, path).length === 0);
    if (missing) {
      throw new UnavailableError(`${join(checkout, missing)} is missing: create it, or take it out of \`copy\`.`);
    }
    this.tracked ??= trackedAmong(checkout, copy);
    const [tracked] = await this.tracked;
    if (tracked) {
      throw new UnavailableError(
        `git tracks ${tracked}, so a copy would hide each commit's own version: name only untracked files in \`copy\`.`,
      );
    }
    const { own } = this.read();
    if (own) {
      throw new UnavailableError(
        `${own} holds one of warroom's own credentials, which a model's code must not read: give the tests a key of their own, or take the file out of \`copy\`.`,
      );
    }
    return this.presentFiles();
  }

  presentFiles(): CopiedFile[] {
    const { checkout } = this.sources;
    return checkout ? (this.project.copy ?? []).flatMap((path) => filesAt(checkout, path)) : [];
  }

  /** Reads the files again only after one has changed. */
  private read(): NonNullable<ProjectSecrets['known']> {
    const files = this.presentFiles();
    const version = files.map(({ source }) => `${source} ${statOf(source)?.ctimeMs}`).join();
    if (this.known?.version === version) return this.known;
    const { env, checkout, ownCredentials } = this.sources;
    const named = (this.project.secrets ?? [])
      .map(parseSecret)
      .map(({ name, source }) => ({ name, value: env[source] ?? '' }));
    const holdsOwn = ({ source }: CopiedFile): boolean =>
      ownCredentials.some((value) => value.length >= SHORTEST_CREDENTIAL && readSmall(source).includes(value));
    const values = new SecretValues([...privateValues(files, checkout ?? ''), ...named]);
    this.known = { version, values, own: files.find(holdsOwn)?.path };
    return this.known;
  }
}

/** A setting that the repository holds too, as in .env.example, is no secret, and a fix may need to write it. */
function privateValues(files: CopiedFile[], checkout: string): NamedValue[] {
  const all = files.flatMap(({ path, source }) =>
    valuesIn(readSmall(source))
      .filter(isPrivate)
      .map((one) => ({ ...one, path })),
  );
  const isSetting = ({ name, value }: NamedValue): boolean =>
    !isSecretName(name) && !isTooPlain(value) && !value.includes('\n');
  const committed = committedAmong(
    checkout,
    all.filter(isSetting).map(({ value }) => value),
  );
  return all
    .filter((one) => !(isSetting(one) && committed.has(one.value)))
    .map(({ name, value, path }) => ({ name: name ? `${name} of ${path}` : path, value }));
}

const searches = new Map<string, Set<string>>();

/** It blocks, since redaction cannot wait, so each search is made once. One that takes too long finds less. */
function committedAmong(checkout: string, values: string[]): Set<string> {
  if (values.length === 0) return new Set();
  const input = `${values.join('\n')}\n`;
  const search = (): Set<string> => {
    const args = [
      '-C',
      checkout,
      'grep',
      '--no-color',
      '--no-line-number',
      '--no-column',
      '-FIoh',
      '-f',
      '-',
      'HEAD',
      '--',
    ];
    return new Set(spawnSync('git', args, { input, encoding: 'utf8', timeout: SEARCH_MS }).stdout?.split('\n'));
  };
  const found = searches.get(checkout + input) ?? search();
  searches.set(checkout + input, found);
  return found;
}

function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function readSmall(path: string): Buffer {
  try {
    return statSync(path).size > MAX_SETTINGS_BYTES ? Buffer.alloc(0) : readFileSync(path);
  } catch {
    return Buffer.alloc(0);
  }
}

/** The file at `path`, or all that are in the folder there. */
function filesAt(checkout: string, path: string): CopiedFile[] {
  const source = join(checkout, path);
  if (statOf(source)?.isFile()) return [{ path, source }];
  try {
    return readdirSync(source).flatMap((name) => (name === '.git' ? [] : filesAt(checkout, `${path}/${name}`)));
  } catch {
    return [];
  }
}

async function trackedAmong(checkout: string, paths: string[]): Promise<string[]> {
  const args = ['-C', checkout, 'ls-files', '-z', '--', ...paths.map((path) => `:(literal)${path}`)];
  return splitNul((await tryGit(args, { userConfig: true })).stdout.toString());
}
