import { createReadStream } from 'node:fs';
import { messageOf, UsageError } from '../domain/errors.ts';
import { MAX_USER_FILE_BYTES, mebibytes } from '../domain/limits.ts';
import { decodeText } from './decode-text.ts';
import { readAtMost } from './read-at-most.ts';

const PROBLEMS: Record<string, string> = {
  ENOENT: 'does not exist: check the path',
  ENOTDIR: 'does not exist: check the path',
  EISDIR: 'is a folder: name a file in it',
  EACCES: 'may not be read by this user: change its permissions',
};

/** Reads a file that a person wrote. Every failure is a UsageError that names the file. */
export function readUserText(path: string): Promise<string> {
  // A stream rather than a size check, because a pipe such as `<(command)` has no size.
  return readUserStream(createReadStream(path), path);
}

export function readUserBytes(path: string): Promise<Buffer> {
  return readBytes(createReadStream(path), path);
}

export async function readUserStream(stream: AsyncIterable<Uint8Array>, name: string): Promise<string> {
  return decodeText(await readBytes(stream, name), name);
}

async function readBytes(stream: AsyncIterable<Uint8Array>, name: string): Promise<Buffer> {
  const bytes = await readAtMost(stream, MAX_USER_FILE_BYTES).catch((error: NodeJS.ErrnoException) => {
    const problem = PROBLEMS[error.code ?? ''] ?? `could not be read (${messageOf(error)}): check the path`;
    throw new UsageError(`${name} ${problem}.`, { cause: error });
  });
  if (bytes) return bytes;
  throw new UsageError(`${name} is larger than ${mebibytes(MAX_USER_FILE_BYTES)}: keep only the part that matters.`);
}
