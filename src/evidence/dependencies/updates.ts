import type { DependencyUpdate } from '../../domain/evidence.ts';
import type { Declaration, PackageRules } from '../../workspace/ecosystems/packages.ts';
import type { DependencyFiles, DependencyGroup } from './dependency-files.ts';

/** A package may be asked for twice, so a declaration's counterpart is the one in the same place among its name's. */
function counterpart(one: Declaration, own: Declaration[], others: Declaration[]): Declaration | undefined {
  const named = (all: Declaration[]): Declaration[] => all.filter(({ name }) => name === one.name);
  return named(others)[named(own).indexOf(one)];
}

/** `text` with the ranges that `earlier` gives to the packages `names`. */
export function withRangesOf(
  rules: PackageRules,
  path: string,
  text: string,
  earlier: string,
  names: string[],
): string {
  const [own, old] = [rules.declared(text, path), rules.declared(earlier, path)];
  let result = text;
  for (const one of own.filter(({ name }) => names.includes(name)).sort((a, b) => b.at - a.at)) {
    const range = counterpart(one, own, old)?.range ?? one.range;
    result = result.slice(0, one.at) + range + result.slice(one.at + one.range.length);
  }
  return result;
}

function shown(range: string): string {
  return range.replace(/ *(;|\\\r?\n)[\s\S]*|["']|^==|^, */g, '') || 'any version';
}

/** The packages whose version differs between two trees, direct ones first. A lock file knows better than a range. */
export async function updatesBetween(
  group: DependencyGroup,
  before: DependencyFiles,
  after: DependencyFiles,
): Promise<DependencyUpdate[]> {
  const versions = new Map<string, { from: string; to: string }>();
  const direct = new Set<string>();
  for (const path of after.manifests(group)) {
    const [was, is] = [await before.declared(group, path), await after.declared(group, path)];
    for (const one of is) {
      if (!one.indirect) direct.add(one.name);
      const old = counterpart(one, is, was);
      if (old && shown(old.range) !== shown(one.range))
        versions.set(one.name, { from: shown(old.range), to: shown(one.range) });
    }
  }
  for (const lock of after.locks(group).filter(({ format }) => !format.followsManifest)) {
    const [was, is] = [await before.locked([lock]), await after.locked([lock])];
    for (const [name, now] of is) {
      const then = was.get(name) ?? [];
      const [gone, come] = [then.find((one) => !now.includes(one)), now.find((one) => !then.includes(one))];
      const [from, to] = [gone ?? then[0], come ?? now[0]];
      if (from && to && (gone || come)) versions.set(name, { from, to });
    }
  }
  return [...versions]
    .map(([name, change]) => ({ name, ...change, direct: direct.has(name) }))
    .sort((a, b) => Number(b.direct) - Number(a.direct));
}
