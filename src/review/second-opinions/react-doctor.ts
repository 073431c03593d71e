import { z } from 'zod';
import type { Concern } from '../../domain/review/finding.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type FileDiff, linesOf } from '../../workspace/git/parse-diff.ts';
import { findJson, type Reading } from './model-opinion.ts';

const SOURCE = /\.[cm]?[jt]sx?$/;
/** Settings files are programs too, which it would run; and a path must stay inside its folder. */
const NEVER_COPIED = /(?:^|\/)(?:\.|node_modules\/)|(?:^|[/.-])config\.[^/]*$/;
const CONCERNS: Record<string, Concern> = { security: 'security', performance: 'performance' };

const reportSchema = z.object({ ok: z.literal(true).optional(), diagnostics: z.array(z.unknown()) });
const diagnosticSchema = z.object({
  filePath: z.string(),
  line: z.number(),
  rule: z.string(),
  severity: z.string(),
  message: z.string(),
  help: z.string().catch(''),
  category: z.string().catch(''),
});

/**
 * react-doctor reads files, not its standard input. It gets a project of our making: the changed sources, and a
 * manifest that names React and nothing else. Empty if the change has no React.
 */
export async function reactProject(mirror: Mirror, head: string, files: FileDiff[]): Promise<Record<string, string>> {
  const sources: Record<string, string> = {};
  for (const { path, status } of files) {
    if (status === 'deleted' || !SOURCE.test(path) || NEVER_COPIED.test(path)) continue;
    const text = (await mirror.readFile(head, path))?.toString() ?? '';
    if (path.endsWith('x') || /['"]react['"]/.test(text)) sources[path] = text;
  }
  if (Object.keys(sources).length === 0) return {};
  const manifest = (await mirror.readFile(head, 'package.json'))?.toString() ?? '';
  const react = /"react"\s*:\s*"[~^]?(\d[\d.]*)"/.exec(manifest)?.[1] ?? '19.0.0';
  return { ...sources, 'package.json': JSON.stringify({ name: 'reviewed', private: true, dependencies: { react } }) };
}

/** The diagnostics that are on added lines. `dir` is where it ran. */
export function readDiagnostics(output: string, files: FileDiff[], dir: string): Reading | null {
  const report = findJson(output, reportSchema);
  if (!report) return null;
  const diagnostics = report.diagnostics.flatMap((one) => diagnosticSchema.safeParse(one).data ?? []);
  const findings: Reading['findings'] = [];
  for (const { filePath, line, rule, severity, message, help, category } of diagnostics) {
    const file = files.find(({ path }) => [path, `./${path}`, `${dir}/${path}`].includes(filePath));
    const added = file && linesOf(file, 'added').find(({ newLine }) => newLine === line);
    if (!added) continue;
    findings.push({
      priority: severity === 'error' ? 'P2' : 'P3',
      concern: CONCERNS[category.toLowerCase()] ?? (severity === 'error' ? 'bug' : 'maintainability'),
      path: file.path,
      line,
      endLine: line,
      title: message,
      why: `It breaks react-doctor's rule ${rule}.`,
      quote: added.text,
      fix: help,
      replacement: null,
      reproduction: null,
      question: false,
    });
  }
  return { findings, malformed: report.diagnostics.length - diagnostics.length };
}
