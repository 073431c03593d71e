import { posix } from 'node:path';
import { seenFromDir } from '../../../domain/project-dir.ts';
import { codePattern, filePattern, gather } from '../../../workspace/ecosystems/ecosystems.ts';
import { isTestPath } from '../../../workspace/ecosystems/paths.ts';
import { type FileDiff, linesOf, textAfter, textBefore } from '../../../workspace/git/parse-diff.ts';
import { namedBy } from './reproduction.ts';
import { codeOf, flagAt, pathsOf, type Rule } from './rule.ts';

const RUNNER_CONFIG = filePattern('runnerConfig');
const SHARED_SET_UP = filePattern('testSetUp');
const HOOK = codePattern('testHook', /^\w+(\.\w+)+ *=|exclude|\bmock\b/);
const BUILD_FILE = filePattern('buildConfig');
const TEST_SETTING = codePattern('testSetting', /[eE]xclude|^\s*tests? *[=:{]/);
const SCRIPT_MANIFESTS = gather(({ scripts }) => scripts?.manifest);
const RUNNER_KEYS = gather(({ scripts }) => scripts?.runnerKeys);
const TASK_FILES = new Map(gather(({ taskFiles }) => Object.entries(taskFiles ?? {})));

export function isRunnerConfig(path: string): boolean {
  return RUNNER_CONFIG.test(path);
}

/** The scripts and runner settings of a manifest, each as text. */
function settingsOf(json: string): Map<string, string> {
  try {
    const manifest = JSON.parse(json);
    const entries = [...Object.entries(manifest.scripts ?? {}), ...RUNNER_KEYS.map((key) => [key, manifest[key]])];
    return new Map(entries.map(([name, value]) => [String(name), JSON.stringify(value)]));
  } catch {
    // A manifest that is absent or broken sets nothing, so whatever the other side sets has changed.
    return new Map();
  }
}

function changedSettings(file: FileDiff): string[] {
  const [before, after] = [settingsOf(textBefore(file)), settingsOf(textAfter(file))];
  return [...new Set([...before.keys(), ...after.keys()])].filter((name) => before.get(name) !== after.get(name));
}

export const changesTestCommand: Rule = ({ changes, testCommand, reproduction, dir }) => {
  const commands = `${testCommand ?? ''}\n${reproduction?.kind === 'command' ? reproduction.command : ''}`;
  const words = new Set(commands.split(/[\s;&|]+/));
  const runsTests = (name: string): boolean =>
    /^(pre|post)?tests?(:|$|-)/.test(name) || RUNNER_KEYS.includes(name) || words.has(name.replace(/^(pre|post)/, ''));
  const settings = changes
    .filter(({ path }) => SCRIPT_MANIFESTS.includes(posix.basename(path)) && !isTestPath(path))
    .flatMap((file) => changedSettings(file).map((name) => ({ name, place: `${file.path} (${name})` })));
  const scripts = namedBy(testCommand, changes, dir).filter(({ path }) =>
    /\.(ba)?sh$|^(scripts?|tools)\/|run.?tests/.test(seenFromDir(path, dir).replace(/^(\.\.\/)+/, '')),
  );
  const refused = [...settings.filter(({ name }) => runsTests(name)).map(({ place }) => place), ...pathsOf(scripts)];
  const held = [
    ...settings.filter(({ name }) => !runsTests(name)).map(({ place }) => place),
    ...pathsOf(changes).filter((path) =>
      (TASK_FILES.get(path) ?? TASK_FILES.get(seenFromDir(path, dir)))?.test(commands),
    ),
  ];
  return [
    ...flagAt('changes-test-command', 'refuse', refused, 'no fix may change how the tests or the reproduction run.'),
    ...flagAt('changes-test-command', 'review', held, 'changes a script that set-up or the tests may run.'),
  ];
};

/** A new fixture in a shared set-up file is how tests are written; a hook there decides what counts as passing. */
export const changesTestSetUp: Rule = ({ changes }) => {
  const files = changes.filter((file) => {
    const added = codeOf(linesOf(file, 'added'), file.path);
    const removed = codeOf(linesOf(file, 'removed'), file.path);
    if (SHARED_SET_UP.test(file.path)) return removed.trim() !== '' || HOOK.test(added);
    return isRunnerConfig(file.path) || (BUILD_FILE.test(file.path) && TEST_SETTING.test(`${added}\n${removed}`));
  });
  return flagAt('changes-test-set-up', 'review', pathsOf(files), "changes the test runner's settings or hooks.");
};
