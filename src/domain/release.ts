import type { Alert } from './delivery.ts';
import { truncate } from './text.ts';

/** When an alert fired, and the releases that it names, the most exact first. */
export interface Firing {
  at: string;
  releases: string[];
}

/** The alert behind an incident, and whether its release is the incident's base. */
export interface IncidentAlert {
  at: string;
  release: 'base' | 'unknown' | 'lacks-fix' | 'none' | 'overruled';
}

const MAX_RELEASE = 200;
const MAX_RELEASES = 5;
const EXACT_FIRST = ['commit', 'sha', 'revision', 'release', 'version', 'tag'];
// Only these prefixes, since `go_version` or `kernel_release` is another program's.
const RELEASE_LABEL =
  /^(?:(?:label_)?app_kubernetes_io_|(?:git|vcs|app|service|build|commit)_?)?(commit|sha|revision|release|version)$|^(?:git|image)_?(tag)$/;

function rankOf(label: string): number {
  const [, word, tag] = RELEASE_LABEL.exec(label.toLowerCase().replace(/[./-]/g, '_')) ?? [];
  return EXACT_FIRST.indexOf(word ?? tag ?? '');
}

export function isReleaseLabel(label: string): boolean {
  return rankOf(label) >= 0;
}

/** All of them, since Helm's `release` label, for one, is a name and no version. */
export function releasesOf({ labels }: Pick<Alert, 'labels'>): string[] {
  const named = Object.entries(labels)
    .filter(([label, value]) => isReleaseLabel(label) && value.trim() !== '')
    .sort(([one], [other]) => rankOf(one) - rankOf(other));
  return [...new Set(named.map(([, value]) => truncate(value.trim(), MAX_RELEASE)))].slice(0, MAX_RELEASES);
}

/** An alert with no time of its own counts from its arrival. Go writes a missing time as the year 1. */
export function firingOf(alert: Alert, receivedAt: string): Firing {
  const time = Date.parse(alert.firedAt ?? '');
  return { at: time > 0 ? new Date(time).toISOString() : receivedAt, releases: releasesOf(alert) };
}

/** The start of the commit id that ends a release, as in `shop@1.4.0+3f2a9c1` or `v1.4.0-2-g3f2a9c1-dirty`. */
export function commitPrefixIn(release: string): string | null {
  return /(?:^|[@+:._-]g?)([0-9a-f]{7,64})(?:[-+.]dirty)?$/.exec(release.toLowerCase())?.[1] ?? null;
}

/** The tags that a release such as `shop@1.4.0+77` or `acme/shop:v1.4.0` may stand for, the most exact first. */
export function tagsFor(release: string): string[] {
  const cut = Math.max(release.lastIndexOf('@'), release.lastIndexOf(':'));
  const name = release.slice(0, Math.max(cut, 0));
  const built = release.slice(cut + 1).replace(/^v(?=\d)/, '');
  const prefixes = [...(name ? [`${name}@`, `${name}-`, `${name}/`] : []), ''];
  const tags = [built, built.replace(/\+.*/s, '')].flatMap((version) =>
    prefixes.flatMap((prefix) => [`${prefix}${version}`, `${prefix}v${version}`]),
  );
  return [...new Set([release, ...tags])];
}
