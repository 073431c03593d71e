import type { BreakageCause } from '../workspace/ecosystems/ecosystem.ts';
import { gather } from '../workspace/ecosystems/ecosystems.ts';

/** A failure that came before anything was tested. */
export interface Breakage {
  cause: BreakageCause;
  /** The line of output that shows it. */
  line: string;
}

// An earlier cause brings the later ones with it.
const CAUSES = ['a missing import', 'a syntax error', 'a compile error', 'a missing command', 'finding no tests'];
const SIGNS = gather(({ breakage }) => breakage).sort(([a], [b]) => CAUSES.indexOf(a) - CAUSES.indexOf(b));

const NOT_FOUND = /^\S*(sh|env): .*(not found|No such file or directory|Permission denied)$/m;

/** Reads a failed run's output, free of colour codes, for signs that it never reached the code under test. */
export function breakageIn(output: string, exitCode: number | null): Breakage | null {
  for (const [cause, sign] of SIGNS) {
    const line = sign.exec(output)?.[0];
    if (line) return { cause, line: line.replace(/^[#E]? +/, '').trim() };
  }
  // In a pipeline the shell's 127 is lost, and only its message is left.
  const line = NOT_FOUND.exec(output)?.[0];
  if (line && (exitCode === 126 || line.endsWith('not found'))) return { cause: 'a missing command', line };
  return exitCode === 127 ? { cause: 'a missing command', line: line ?? 'exit code 127' } : null;
}
