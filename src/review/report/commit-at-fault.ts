import type { Finding } from '../../domain/review/finding.ts';
import type { ReviewedCommit, Scope } from '../../domain/review/review.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';

type Place = Pick<Finding, 'path' | 'line' | 'endLine' | 'quote'>;
type Commits = Pick<Scope, 'base' | 'head' | 'commits'>;

const squeeze = (text: string): string => text.replace(/\s+/g, '');

/** Git commands that each name commits, from the surest to the loosest. */
async function inquiries(
  mirror: Mirror,
  { base, head }: Commits,
  { path, line, endLine, quote }: Place,
): Promise<string[][]> {
  const range = base ? `${base}..${head}` : head;
  const log = ['log', '--format=%H', '--no-patch', range];
  const file = ['--', `:(literal)${path}`];
  const lines = String((await mirror.readFile(head, path)) ?? '')
    .replace(/\n$/, '')
    .split('\n');
  const stands = squeeze(lines.slice(line - 1, endLine).join('')).includes(squeeze(quote));
  const longest = quote.split('\n').reduce((a, b) => (b.trim().length > a.length ? b.trim() : a), '');
  const around = `${Math.max(1, line - 1)},${Math.min(lines.length, endLine + 1)}`;
  return [
    // A quote that is not in the file is of lines that were removed.
    stands
      ? ['blame', '-w', '--porcelain', `-L${line},${endLine}`, range, '--', path]
      : [...log, `-S${longest}`, ...file],
    [...log, `-L${around}:${path}`],
    [...log, ...file],
  ];
}

/**
 * The reviewed commit that last wrote or removed a finding's lines. Where its lines do not tell, as for a check that
 * fails, all the commits that it may be.
 */
export async function commitsAtFault(mirror: Mirror, scope: Commits, place: Place): Promise<ReviewedCommit[]> {
  const reviewed = scope.commits.filter(({ skipped }) => !skipped);
  if (place.path === '' || reviewed.length <= 1) return reviewed;
  const commands = await inquiries(mirror, scope, place);
  for (const command of commands) {
    const { stdout } = await mirror.try(command);
    const named = new Set(String(stdout).match(/^[0-9a-f]{40,64}\b/gm));
    const found = reviewed.filter(({ sha }) => named.has(sha));
    if (found.length > 0) return command === commands.at(-1) ? found : found.slice(-1);
  }
  return reviewed;
}
