import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isWithin, realPath } from './paths.ts';

/** What a command sees of the machine's files. The deepest rule for a path wins. */
export interface FileRules {
  /** Readable unless the same path is hidden. */
  shared: string[];
  hidden: string[];
  writable: string[];
  /** Wins over every other rule for the same path. */
  readOnly: string[];
}

interface Bind {
  source: string;
  path: string;
  flag: '--bind' | '--ro-bind';
}

interface Mask {
  path: string;
  flag: '--tmpfs' | '--dev-bind';
}

/** bubblewrap's arguments for a root that starts empty, so that whatever no rule names is absent, sockets included. */
export function mountArguments(rules: FileRules): string[] {
  const shared = binds(rules.shared, '--ro-bind').filter(
    (bind, _, all) =>
      !all.some((other) => other.path !== bind.path && isWithin(bind.path, other.path)) || isHidden(bind, rules),
  );
  const granted = [...binds(rules.writable, '--bind'), ...binds(rules.readOnly, '--ro-bind')];
  const masks = masksOver([...shared, ...granted], rules.hidden);
  // The sort is stable: among rules for one path, the later one is mounted on top.
  const mounts = [...shared, ...masks, ...granted].sort((a, b) => a.path.length - b.path.length);
  const sealed = masks.filter(({ flag, path }) => flag === '--tmpfs' && !granted.some((bind) => bind.path === path));
  return [
    ...['--dev', '/dev', '--proc', '/proc', '--tmpfs', '/tmp'],
    ...mounts.flatMap(toArguments),
    ...[...sealed.map(({ path }) => path), '/'].flatMap((path) => ['--remount-ro', path]),
  ];
}

function isHidden(bind: Bind, rules: FileRules): boolean {
  return rules.hidden.some((path) => isWithin(bind.path, path));
}

function binds(paths: string[], flag: Bind['flag']): Bind[] {
  return [...new Set(paths.map((path) => resolve(path)))].flatMap((path) => {
    const source = realPath(path);
    return source ? [{ source, path, flag }] : [];
  });
}

/** A mask wherever a bind would show something hidden, under whichever name it would show it. */
function masksOver(visible: Bind[], hidden: string[]): Mask[] {
  const masks = new Map<string, Mask>();
  for (const secret of hidden.flatMap((path) => realPath(path) ?? [])) {
    const flag = statSync(secret, { throwIfNoEntry: false })?.isDirectory() ? '--tmpfs' : '--dev-bind';
    for (const bind of visible.filter(({ source }) => isWithin(secret, source))) {
      const path = resolve(bind.path, `./${secret.slice(bind.source.length)}`);
      masks.set(path, { path, flag });
    }
  }
  return [...masks.values()];
}

function toArguments(mount: Bind | Mask): string[] {
  if ('source' in mount) return [mount.flag, mount.source, mount.path];
  return mount.flag === '--tmpfs' ? [mount.flag, mount.path] : [mount.flag, '/dev/null', mount.path];
}
