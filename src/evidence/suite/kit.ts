import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import { isRecord } from '../../text/is-record.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import type { Source } from '../../workspace/ecosystems/detect-commands.ts';
import { gather } from '../../workspace/ecosystems/ecosystems.ts';
import { isVendoredPath } from '../../workspace/ecosystems/paths.ts';
import { adjustingScript } from '../../workspace/ecosystems/suite/adjust-arguments.ts';
import { recordIn } from '../../workspace/ecosystems/suite/case-lines.ts';
import { runningOn } from './chains.ts';

/** A folder outside the tree with what gets a command's runners to their end, and with what they report. */
export interface Kit {
  dir: string;
  /** To be run in place of the command's own line. */
  line: string;
}

const RULES = gather(({ suite }) => suite);
const RUNNERS = gather(({ suite }) => suite?.runners);
const INTERPRETERS = gather(({ suite }) => suite?.interpreters);
const PROGRAMS = gather(({ suite }) => suite?.programs);
const SCRIPT_SHELLS = gather(({ suite, scripts }) =>
  suite?.scriptShell && scripts ? { ...suite.scriptShell, manifest: scripts.manifest } : undefined,
);
const MOST_MANIFESTS = 500;

function textsOf({ paths, read }: Source, name: string): Promise<string[]> {
  const found = paths.filter((path) => posix.basename(path) === name && !isVendoredPath(path));
  return Promise.all(found.slice(0, MOST_MANIFESTS).map(read));
}

/** A shell for package scripts, which knows each chain among them by its text. Those that tests start run as written. */
function scriptShell(kit: string, manifests: string[], prelude: string): string {
  const scripts = manifests.flatMap((text) => {
    const { scripts: all } = recordIn(text) ?? {};
    return isRecord(all) ? Object.values(all).filter((script) => typeof script === 'string') : [];
  });
  const cases = [...new Set(scripts)].flatMap((script) => {
    const changed = runningOn(script, kit);
    return changed === script ? [] : [`${shellQuote(script)}) set -- -c ${shellQuote(changed)} ;;`];
  });
  return [
    '#!/bin/sh',
    `[ "$WARROOM_DEPTH" = 99 ] && exec sh "$@"`,
    prelude,
    // Some package managers put their own copy of the interpreter first.
    `PATH=${shellQuote(`${kit}/bin`)}:$PATH`,
    'case $2 in',
    ...cases,
    'esac',
    'exec sh "$@"',
  ].join('\n');
}

export async function writeKit(scratch: string, source: Source, line: string, asksForReports: boolean): Promise<Kit> {
  const dir = await mkdtemp(join(scratch, 'suite-'));
  const files: Record<string, string> = Object.assign({}, ...RULES.map((rules) => rules.files));
  files.adjust = adjustingScript(dir, RUNNERS, INTERPRETERS, asksForReports);
  const prelude = [
    `kit=${shellQuote(dir)}`,
    // A command may ask whether a program is there, so only those that are get a stand-in.
    `for program in ${PROGRAMS.join(' ')}; do`,
    '  if command -v $program >/dev/null; then set -- "$@" "$kit/stand-ins/$program"; fi',
    'done',
    '[ $# = 0 ] || mv "$@" "$kit/bin"',
    'set --',
    'PATH=$kit/bin:$PATH',
    ...RULES.flatMap((rules) => rules.prelude ?? []),
  ];
  for (const { variable, unless, manifest, prelude: own } of SCRIPT_SHELLS) {
    if ((await textsOf(source, unless[0])).some((text) => unless[1].test(text))) continue;
    files[variable] = scriptShell(dir, await textsOf(source, manifest), own);
    prelude.push(`export ${variable}="\${${variable}:-$kit/${variable}}"`);
  }
  files.prelude = [...prelude, 'unset kit program'].join('\n');
  for (const program of PROGRAMS) files[`stand-ins/${program}`] = files.adjust;
  await Promise.all(['bin', 'reports'].map((name) => mkdir(join(dir, name))));
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(dir, name)), { recursive: true });
    await writeFile(join(dir, name), text, { mode: 0o755 });
  }
  return { dir, line: `. ${shellQuote(join(dir, 'prelude'))}; ${runningOn(line, dir)}` };
}
