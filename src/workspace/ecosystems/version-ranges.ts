import type { PackageRules } from './packages.ts';

const COMPARISON = /(~>|~=|[<>!=]=|[<>=^~])? *v?(\d+(?:\.\d+)*)((?:\.[x*])*)/g;
const PLAIN_VERSION = /^v?\d+(\.\d+)*$/;

const numbers = (version: string): number[] => version.replace(/^v/, '').split('.').map(Number);

function compare(a: number[], b: number[]): number {
  const differences = Array.from({ length: Math.max(a.length, b.length) }, (_, at) => (a[at] ?? 0) - (b[at] ?? 0));
  return differences.find((difference) => difference !== 0) ?? 0;
}

function meets(version: number[], operator: string, bound: number[]): boolean {
  const order = compare(version, bound);
  const shares = (places: number): boolean => compare(version.slice(0, places), bound.slice(0, places)) === 0;
  if (operator === '^') return order >= 0 && shares(bound.findIndex((part) => part > 0) + 1 || bound.length);
  // Tools differ on how far a tilde reaches, so the widest reading is taken.
  if (operator.startsWith('~')) return order >= 0 && shares(Math.max(1, Math.min(2, bound.length - 1)));
  if (operator === '>=' || operator === '>') return order >= 0;
  if (operator === '<=') return order <= 0 || shares(bound.length);
  if (operator === '<') return order < 0;
  return operator === '!=' || shares(bound.length);
}

/** False only if `version` is plainly outside `range`. Tags, URLs, pre-releases and the like admit anything. */
export function admits(range: string, version: string, bare: PackageRules['bareVersion']): boolean {
  if (!PLAIN_VERSION.test(version)) return true;
  return range.split(/\|\|?| or /).some((choice) => {
    if (!/^(?:[\s,"']|and)*$/.test(choice.replace(COMPARISON, ''))) return true;
    return [...choice.matchAll(COMPARISON)].every(([, operator, bound = '', wildcard]) => {
      if (!operator && bare === 'preferred') return true;
      return meets(numbers(version), operator ?? (bare === 'compatible' && !wildcard ? '^' : '='), numbers(bound));
    });
  });
}
