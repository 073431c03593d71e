import { readFile, realpath } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { gather } from '../../workspace/ecosystems/ecosystems.ts';
import { countRun, hasResults, merge, type TestResults, within } from '../../workspace/ecosystems/suite/results.ts';
import type { ReportFormat } from '../../workspace/ecosystems/suite/rules.ts';
import type { Printed } from '../../workspace/ecosystems/test-output.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { judges } from './chains.ts';
import type { Kit } from './kit.ts';
import { findReports } from './test-reports.ts';

/** One test or lint command of a chain. */
export interface Step {
  name: string;
  passed: boolean;
  isTest: boolean;
}

export interface Reported {
  format: ReportFormat;
  results: TestResults;
}

export interface KitRecords {
  reports: Reported[];
  steps: Step[];
  /** The arguments that were taken out. */
  dropped: string[];
}

const FORMATS = gather(({ suite }) => suite?.reports);

/** What the run left in the kit. Each report is named after the folder in which its runner started. */
export async function readKit({ scratch, workTree, project, secrets }: Workspace, kit: Kit): Promise<KitRecords> {
  const root = await realpath(workTree.root);
  const labelOf = (cwd: string): string => relative(join(root, project.dir ?? ''), cwd);
  const files = new Map<string, string>();
  const top = await realpath(scratch);
  for (const file of (await findReports(scratch, `${basename(kit.dir)}/{reports/*/*,steps,dropped}`)).keys()) {
    files.set(relative(join(top, basename(kit.dir)), file), secrets.values.redact(await readFile(file, 'utf8')));
  }
  const reports: Reported[] = [];
  for (const [path, text] of files) {
    const format = FORMATS.find(({ name }) => name === basename(path));
    const cwd = files.get(join(dirname(path), 'cwd'))?.trim() || root;
    const results = await format?.parse(text.replaceAll(`${cwd}/`, '').replaceAll(`${root}/`, ''));
    if (format && results) reports.push({ format, results: within(labelOf(cwd), results) });
  }
  const steps = [...(files.get('steps') ?? '').matchAll(/(\d+)\t([^\t]*)\t([^\0]*)\0/g)].map(
    ([, code, cwd = '', line = '']): Step => ({
      name: [labelOf(cwd), line].filter(Boolean).join(' > '),
      passed: code === '0',
      isTest: judges(line) === 'test',
    }),
  );
  return { reports, steps, dropped: files.get('dropped')?.split('\n') ?? [] };
}

/** Notes the reports that builds write in the tree, and returns a function that reads those written since. */
export async function watchTreeReports(
  { workTree: { root }, secrets }: Workspace,
  paths: string[],
): Promise<() => Promise<Reported[]>> {
  const watched: { format: ReportFormat; glob: string; stale: Map<string, number> }[] = [];
  for (const format of FORMATS) {
    const { inTree } = format;
    if (inTree && paths.some((path) => inTree.manifest.test(path))) {
      watched.push({ format, glob: inTree.glob, stale: await findReports(root, inTree.glob) });
    }
  }
  return async () => {
    const reports: Reported[] = [];
    for (const { format, glob, stale } of watched) {
      for (const [file, changed] of await findReports(root, glob)) {
        if (stale.get(file) === changed) continue;
        const results = await format.parse(secrets.values.redact(await readFile(file, 'utf8')));
        // Such a report lies under the folder into which its module is built.
        const module = relative(await realpath(root), file).replace(/(?:^|\/)(?:target|build)\/.*/, '');
        reports.push({ format, results: within(module, results) });
      }
    }
    return reports;
  };
}

/**
 * A runner's reports take the place of its text, unless the text tells of more tests: then one of its runs wrote no
 * report. Null if no report is of use.
 */
export function preferReports(printed: Printed[], reports: Reported[]): TestResults | null {
  let rest = printed;
  const chosen: TestResults[] = [];
  for (const format of new Set(reports.map((report) => report.format))) {
    const reported = merge(reports.filter((report) => report.format === format).map(({ results }) => results));
    const same = rest.filter(({ parser }) => format.replaces.includes(parser));
    const text = merge(same.map(({ results }) => results));
    if (!hasResults(reported) || reported.cases.length < countRun(text)) continue;
    chosen.push(reported);
    rest = rest.filter((one) => !same.includes(one));
  }
  return chosen.length === 0 ? null : merge([...chosen, ...rest.map(({ results }) => results)]);
}
