import { createHash } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UsageError } from '../../domain/errors.ts';

/** Where Chromium serves an unpacked extension's pages. Its id is a hash of the manifest's key, or else of its path. */
export function extensionUrl(folder: string): string {
  const { key } = readManifest(folder);
  const identity = typeof key === 'string' ? Buffer.from(key, 'base64') : realpathSync(folder);
  const digits = [...createHash('sha256').update(identity).digest('hex').slice(0, 32)];
  return `chrome-extension://${digits.map((digit) => 'abcdefghijklmnop'[Number.parseInt(digit, 16)]).join('')}/`;
}

function readManifest(folder: string): { key?: unknown } {
  try {
    return { ...JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8')) };
  } catch (error) {
    throw new UsageError(`app.extension must name a folder with a valid manifest.json (${messageOf(error)}).`);
  }
}
