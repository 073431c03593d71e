import { NO_RESULTS, type TestCase, type TestResults } from './results.ts';

const POINT = /^( *)(not )?ok(?: \d+)(?: -)?(?: (.*))?$/;
const DIRECTIVE = /(?:^|\s)# *(skip|todo|time=).*$/i;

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

/** TAP with subtests, as node:test, tap, tape, QUnit and Bats print it. */
export function parseTap(output: string): TestResults {
  if (!/^ *(TAP version \d+|1\.\.\d+)/m.test(output)) return NO_RESULTS;
  // tape has no subtests: a comment names the test that the next assertions belong to.
  const isTape = /^# tests \d+\n# pass {2}\d+/m.test(output) || !/^ *(# Subtest|1\.\.\d)/m.test(output);
  const points: Point[] = [];
  let heading = '';
  for (const line of output.replace(/^( +)---\n(?:\1.*\n|\n)*?\1\.\.\.$/gm, '').split('\n')) {
    if (isTape && line.startsWith('# ')) heading = `${line.slice(2)} > `;
    const [, indent, not, title = ''] = POINT.exec(line) ?? [];
    if (indent === undefined) continue;
    const ran = not ? 'failed' : 'passed';
    const status = /(^|\s)# *(skip|todo)/i.test(title) ? 'skipped' : ran;
    adopt(points, { name: heading + (title.replace(DIRECTIVE, '').trim() || 'unnamed'), status, depth: indent.length });
  }
  return { cases: points.map(({ name, status }) => ({ name, status })), ran: null };
}
