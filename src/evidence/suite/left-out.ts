import { posix } from 'node:path';
import { rolesOf } from '../../workspace/ci/command-roles.ts';
import type { Source } from '../../workspace/ecosystems/detect-commands.ts';
import { anyOf, gather } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isTestPath, isVendoredPath } from '../../workspace/ecosystems/paths.ts';
import { createRepository } from '../reproduction-files/repository.ts';
import { covers, type Targets, targetsOf } from '../reproduction-files/test-selection.ts';
import type { KitRecords } from './read-results.ts';

const STOP_OPTION = new RegExp(
  anyOf([
    /(?<= )--?(?:fail-?fast|(?:nx-|test-)?bail|stop-on-\w+|max-?fail(?:ures)?|exitfirst)(?![\w-]|[= ](?:0|false)\b)/,
    ...gather(({ suite }) => suite?.stopOptions),
  ]),
  'g',
);
const STOP_SETTINGS = gather(({ suite }) => suite?.stopSettings);
const KNOWN_RUNNER = new RegExp(anyOf(gather(({ suite }) => suite?.knownRunner)));
const HARMLESS = /^(?:cd|echo|printf|export|set|mkdir|rm|cp|tee|true|exit)\b/;
const SUPPORT_FOLDER =
  /(?:^|\/)_*(?:fixtures?|testdata|data|support|helpers?|utils?|mocks?|snapshots?|lib|common)_*\//i;
const SUPPORT_NAME = /^_|(?:^|[._-])(?:helpers?|utils?|set_?up|conf(?:ig|test)?|common|fixtures?|lib|mod|d)\./i;
const MOST_SETTINGS = 100;

/** By its path, it holds tests, and not what they need. */
export function isTestFile(path: string): boolean {
  const isSupport = SUPPORT_FOLDER.test(path) && !isTestPath(posix.basename(path));
  return (
    isTestPath(path) &&
    isCodePath(path) &&
    !isVendoredPath(path) &&
    !isSupport &&
    !SUPPORT_NAME.test(posix.basename(path))
  );
}

/** What a command comes down to, through the scripts and tasks that it calls. */
export function readCommand({ paths, read }: Source, line: string, dir = ''): Promise<Targets> {
  const bytes = async (path: string): Promise<Buffer> => Buffer.from(await read(path));
  return targetsOf(createRepository({ paths, bytes, grep: async () => [] }), line, dir);
}

/** An option or a setting that stops a run at a failure, and that was still in force. Many runners stop in silence. */
export async function stopInForce(
  { paths, read }: Source,
  { commands }: Targets,
  { dropped, reports }: KitRecords,
): Promise<string | undefined> {
  const removed = dropped.map((word) => word.replace(/=.*/, ''));
  const option = commands
    .filter((command) => reports.length === 0 || !KNOWN_RUNNER.test(command))
    .flatMap((command) => command.match(STOP_OPTION) ?? [])
    .find((word) => !removed.includes(word));
  if (option) return `\`${option}\` ends it at a failure, and could not be turned off`;
  for (const [file, holds] of STOP_SETTINGS) {
    for (const path of paths.filter((one) => file.test(one) && !isVendoredPath(one)).slice(0, MOST_SETTINGS)) {
      const setting = holds.exec((await read(path)).replace(/<!--[\s\S]*?-->/g, ''))?.[0];
      if (setting) return `\`${setting}\` in ${path} ends it at a failure`;
    }
  }
  return undefined;
}

/**
 * The test files that a failing run should have opened, and did not. This needs no knowledge of the runner. One that
 * is known may leave files out by its own settings, so it is taken at its word unless it is one of several.
 */
export function neverOpened(targets: Targets, { steps }: KitRecords, opened: string[], unopened: string[]): string[] {
  const others = targets.commands.filter((command) => !KNOWN_RUNNER.test(command));
  const runners = targets.commands.length - others.length;
  const isPlain = (command: string): boolean =>
    HARMLESS.test(command) || rolesOf(command).every((role) => role !== 'test' && role !== 'other');
  if (runners === 0 || !others.every(isPlain)) {
    const endings = new Set(opened.map((path) => posix.extname(path)));
    return unopened.filter((path) => endings.has(posix.extname(path)) || runners > 0);
  }
  if (runners <= Math.max(1, steps.filter(({ isTest }) => isTest).length)) return [];
  const { named, globbed, selections } = targets;
  return unopened.filter((path) => named.has(path) || globbed.has(path) || selections.some((one) => covers(one, path)));
}
