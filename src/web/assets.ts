import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import { Hono } from 'hono';
import { packageRoot } from '../services/package-root.ts';
import { digest } from '../text/digest.ts';

const TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

const FROM_PACKAGES = {
  'idiomorph.js': 'idiomorph/dist/idiomorph.esm.js',
  'sans.woff2': '@fontsource-variable/inter/files/inter-latin-wght-normal.woff2',
  'mono.woff2': '@fontsource-variable/jetbrains-mono/files/jetbrains-mono-latin-wght-normal.woff2',
};

interface Assets {
  /** Changes with any file, so that browsers may keep each for good. */
  version: string;
  files: Map<string, Buffer>;
}

function readFolder(folder: string): [string, Buffer][] {
  const dir = join(packageRoot(), 'src/web/assets', folder);
  return readdirSync(dir)
    .filter((name) => extname(name) in TYPES)
    .sort()
    .map((name) => [name, readFileSync(join(dir, name))]);
}

function readAssets(): Assets {
  const { resolve } = createRequire(import.meta.url);
  const files = new Map([...readFolder('.'), ...readFolder('scripts')]);
  files.set('app.css', Buffer.concat(readFolder('styles').map(([, content]) => content)));
  for (const [name, specifier] of Object.entries(FROM_PACKAGES)) files.set(name, readFileSync(resolve(specifier)));
  return { files, version: digest(Buffer.concat([...files.values()]).toString('latin1')) };
}

let loaded: Assets | undefined;

function assets(): Assets {
  loaded ??= readAssets();
  return loaded;
}

export function assetPath(name: string): string {
  return `/assets/${assets().version}/${name}`;
}

export const assetRoutes = new Hono().get('/:version/:name', (c) => {
  const name = c.req.param('name');
  const file = assets().files.get(name);
  if (!file) return c.notFound();
  const headers = { 'content-type': TYPES[extname(name)] ?? '', 'cache-control': 'max-age=31536000, immutable' };
  return c.body(new Uint8Array(file), 200, headers);
});
