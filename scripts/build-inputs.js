// What a build is made from.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './run.js';

const SOURCE_FOLDERS = ['src', 'workflows', 'activities', 'examples'];
const OTHER_INPUTS = ['tsconfig.json', 'package-lock.json', 'scripts/build.js'];

export function filesIn(base, pattern) {
  return SOURCE_FOLDERS.filter((folder) => existsSync(join(base, folder)))
    .flatMap((folder) => readdirSync(join(base, folder), { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => pattern.test(file))
    .sort();
}

export function hashInputs() {
  const hash = createHash('sha256');
  for (const file of [...OTHER_INPUTS, ...filesIn(root, /\.(tsx?|json)$/)]) {
    hash.update(`${file}\0`).update(readFileSync(join(root, file)));
  }
  return hash.digest('hex');
}
