import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { messageOf, UsageError } from '../domain/errors.ts';
import { decodeText } from './decode-text.ts';

const MAX_MEGABYTES = 10;
const MAX_BYTES = MAX_MEGABYTES * 1024 * 1024;

const PROBLEMS: Record<string, string> = {
  ENOENT: 'does not exist: check the path',
  ENOTDIR: 'does not exist: check the path',
  EISDIR: 'is a folder: name a file in it',
  EACCES: 'may not be read by this user: change its permissions',
};

/** Reads a file that a person wrote. Every failure is a UsageError that names the file. */
export async function readUserText(path: string): Promise<string> {
  // A bounded stream rather than a size check, because a pipe such as `<(command)` has no size.
  const bytes = await buffer(createReadStream(path, { end: MAX_BYTES })).catch((error: NodeJS.ErrnoException) => {
    const problem = PROBLEMS[error.code ?? ''] ?? `could not be read (${messageOf(error)}): check the path`;
    throw new UsageError(`${path} ${problem}.`, { cause: error });
  });
  if (bytes.length > MAX_BYTES) {
    throw new UsageError(`${path} is larger than ${MAX_MEGABYTES} MB: keep only the part that matters.`);
  }
  return decodeText(bytes, path);
}
