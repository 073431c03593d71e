import { captures, NO_RESULTS, sum, type TestCase, type TestResults } from './results.ts';

const POINT = /^( *)(not )?ok(?: \d+)(?: -)?(?: (.*))?$/;
const DIRECTIVE = /(?:^|\s)# *(skip|todo|time=).*$/i;
/** node:test reports a file under its own name only if it has no test to report. */
const FILE = /^\S+\.[cm]?[jt]sx?$/;

interface Point extends TestCase {
  depth: number;
}

/** Moves the points that are deeper than `parent` under its name. It stands for itself only if they do not. */
function adopt(points: Point[], parent: Point): void {
  const children = points.splice(points.findLastIndex(({ depth }) => depth <= parent.depth) + 1);
  for (const { name, status } of children) {
    points.push({ name: `${parent.name} > ${name}`, status, depth: parent.depth });
  }
  const explained = parent.status !== 'failed' || children.some(({ status }) => status === 'failed');
  if (children.length === 0 || !explained) points.push(parent);
}

/** A plan says how many points there are to be. Each stream needs one, at its start or its end. */
function whyUnfinished(output: string): string | undefined {
  const bailed = /^ *Bail out!.*/m.exec(output)?.[0].trim();
  if (bailed) return `the runner says "${bailed}"`;
  const plans = captures(output, /^1\.\.(\d+)/gm);
  if (plans.length < captures(output, /^TAP version (\d+)/gm).length) return 'its TAP output ends without a plan';
  const [planned, seen] = [sum(plans) ?? 0, captures(output, /^(?:not )?(ok)\b/gm).length];
  return seen < planned ? `${planned} tests were planned, and ${seen} reported` : undefined;
}

/** TAP with subtests, as node:test, tap, tape, QUnit and Bats print it. */
export function parseTap(output: string): TestResults {
  if (!/^ *(TAP version \d+|1\.\.\d+)/m.test(output)) return NO_RESULTS;
  // tape has no subtests: a comment names the test that the next assertions belong to.
  const isTape = /^# tests \d+\n# pass {2}\d+/m.test(output) || !/^ *(# Subtest|1\.\.\d)/m.test(output);
  const points: Point[] = [];
  let heading = '';
  const bare = output.replace(/^( +)---\n(?:\1.*\n|\n)*?\1\.\.\.$/gm, '');
  for (const line of bare.split('\n')) {
    if (isTape && line.startsWith('# ')) heading = `${line.slice(2)} > `;
    const [, indent, not, title = ''] = POINT.exec(line) ?? [];
    if (indent === undefined) continue;
    const ran = not ? 'failed' : 'passed';
    const status = /(^|\s)# *(skip|todo)/i.test(title) ? 'skipped' : ran;
    adopt(points, { name: heading + (title.replace(DIRECTIVE, '').trim() || 'unnamed'), status, depth: indent.length });
  }
  const cases = points.map(
    ({ name, status }): TestCase => ({
      name,
      status,
      ...(status === 'failed' && FILE.test(name) && { unloaded: true }),
    }),
  );
  const stopped = whyUnfinished(bare);
  return { cases, ran: null, ...(stopped && { stopped }) };
}
