import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { FileRules } from './backend.ts';
import { isWithin, realPath } from './paths.ts';

interface Bind {
  flag: '--bind' | '--ro-bind' | '--symlink';
  source: string;
  path: string;
}

interface Mask {
  flag: '--tmpfs' | '--dev-bind';
  path: string;
}

/** bubblewrap's arguments for a root that starts empty, so that whatever no rule names is absent, sockets included. */
export function mountArguments(rules: FileRules): string[] {
  const hidden = rules.hidden.flatMap((path) => realPath(path) ?? []);
  const shared = sharedBinds(rules.shared, hidden);
  const granted = [...binds(rules.writable, '--bind'), ...binds(rules.readOnly, '--ro-bind')];
  const masks = masksOver([...shared, ...granted], hidden);
  // The sort is stable: among rules for one path, the later one is mounted on top.
  const mounts = [...shared, ...masks, ...granted].sort((a, b) => a.path.length - b.path.length);
  const sealed = masks.filter(({ flag, path }) => flag === '--tmpfs' && !granted.some((bind) => bind.path === path));
  return [
    ...['--dev', '/dev', '--proc', '/proc', '--tmpfs', '/tmp'],
    ...mounts.flatMap(toArguments),
    ...[...sealed.map(({ path }) => path), '/'].flatMap((path) => ['--remount-ro', path]),
  ];
}

/** Each path that exists, under the name given and under its real one: tools such as git record the real one. */
function binds(paths: string[], flag: Bind['flag']): Bind[] {
  const byPath = new Map<string, Bind>();
  for (const given of paths) {
    const source = realPath(given);
    if (source) for (const path of [source, resolve(given)]) byPath.set(path, { flag, source, path });
  }
  return [...byPath.values()];
}

/** Leaves out what a parent shows already, and keeps a link a link, so that `..` in /bin still leads to /usr. */
function sharedBinds(paths: string[], hidden: string[]): Bind[] {
  const all = binds(paths, '--ro-bind');
  const shows = (parent: Bind, { path }: Bind): boolean =>
    parent.path !== path &&
    isWithin(path, parent.path) &&
    !hidden.some((secret) => isWithin(path, secret) && isWithin(secret, parent.path));
  return all
    .filter((bind) => !all.some((parent) => shows(parent, bind)))
    .map((bind) => (bind.path === bind.source ? bind : { ...bind, flag: '--symlink' }));
}

/** A mask wherever a bind would show something hidden, under whichever name it would show it. */
function masksOver(mounts: Bind[], hidden: string[]): Mask[] {
  const masks = new Map<string, Mask>();
  for (const secret of hidden) {
    const flag = statSync(secret, { throwIfNoEntry: false })?.isDirectory() ? '--tmpfs' : '--dev-bind';
    for (const bind of mounts.filter((mount) => mount.flag !== '--symlink' && isWithin(secret, mount.source))) {
      const path = resolve(bind.path, `./${secret.slice(bind.source.length)}`);
      masks.set(path, { flag, path });
    }
  }
  return [...masks.values()];
}

function toArguments(mount: Bind | Mask): string[] {
  if ('source' in mount) return [mount.flag, mount.source, mount.path];
  return mount.flag === '--tmpfs' ? [mount.flag, mount.path] : [mount.flag, '/dev/null', mount.path];
}
