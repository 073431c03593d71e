import { isUtf8 } from 'node:buffer';
import { type FrozenFile, frozenFiles, type Reproduction } from '../../domain/reproduction.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { isCheck, namedScripts } from '../named-checks.ts';

/** The committed tests that the reproduction runs, as they are on the base. Older commits may lack them. */
export async function committedChecks(
  mirror: Mirror,
  base: string,
  reproduction: Reproduction,
  dir?: string,
): Promise<FrozenFile[]> {
  if (reproduction.kind !== 'command') return [];
  const frozen = frozenFiles(reproduction).map(({ path }) => path);
  const paths = (await mirror.entries(base))
    .filter(({ path, mode }) => mode.startsWith('100') && !frozen.includes(path))
    .map(({ path }) => path);
  const checks: FrozenFile[] = [];
  for (const path of namedScripts(reproduction.command, paths, dir).filter(isCheck)) {
    const bytes = await mirror.readFile(base, path);
    if (bytes && isUtf8(bytes)) checks.push({ path, content: bytes.toString() });
  }
  return checks;
}
