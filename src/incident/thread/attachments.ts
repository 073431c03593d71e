import { gunzipSync } from 'node:zlib';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { imageTypeOf } from '../../domain/image-type.ts';
import {
  MAX_ARTIFACT_CHARACTERS,
  MAX_ATTACHMENT_BYTES,
  MAX_ATTACHMENTS,
  MAX_SCREENSHOT_BYTES,
  MAX_SCREENSHOTS,
  mebibytes,
} from '../../domain/limits.ts';
import { excerpt, plural, truncate } from '../../domain/text.ts';
import type { Thread } from '../../domain/thread.ts';
import { gistOfLog } from '../../evidence/traces/log-gist.ts';
import type { Attachment } from '../../integrations/tracker/attachments.ts';
import { forTerminal, oneLine } from '../../render/terminal.ts';
import { decodeText } from '../../text/decode-text.ts';
import type { IncidentServices } from '../context.ts';

type Files = Omit<Thread, 'comments'>;
type Services = Pick<IncidentServices, 'store' | 'redact'>;

/** For the gists of all logs together. */
const GIST_CHARACTERS = 24_000;
const LONGEST_GIST = 8000;
const NEITHER = 'it is neither text nor a PNG, JPEG, GIF or WebP image';
/** Not worth a download. */
const OTHER_FORMAT = /\.(zip|7z|rar|tar|tgz|tar\.gz|pdf|docx?|xlsx?|pptx?|mp4|mov|webm|avi|mkv|heic)$/i;

function unpacked(bytes: Buffer): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_ATTACHMENT_BYTES });
  } catch {
    throw new UsageError(`it is damaged, or unpacks to over ${mebibytes(MAX_ATTACHMENT_BYTES)}`);
  }
}

function textIn(bytes: Buffer): string {
  try {
    return forTerminal(decodeText(bytes));
  } catch {
    throw new UsageError(NEITHER);
  }
}

async function read({ name, download }: Attachment): Promise<{ image: string } | { log: string }> {
  if (OTHER_FORMAT.test(name)) throw new UsageError(NEITHER);
  const bytes = unpacked(await download());
  if (!imageTypeOf(bytes.subarray(0, 12).toString('base64'))) return { log: textIn(bytes) };
  if (bytes.length > MAX_SCREENSHOT_BYTES)
    throw new UsageError(`it is an image of over ${mebibytes(MAX_SCREENSHOT_BYTES)}`);
  return { image: bytes.toString('base64') };
}

/** Downloads and stores the first of `attachments`. One that cannot be had costs only itself. */
export async function readAttachments(
  { store: { records }, redact }: Services,
  incidentId: string,
  attachments: Attachment[],
): Promise<Files> {
  const files: Files = { logs: [], screenshots: [], leftOut: [] };
  const results = await Promise.all(
    attachments.slice(0, MAX_ATTACHMENTS).map(async (attachment) => ({
      name: truncate(oneLine(redact(attachment.name)), 100),
      ...(await read(attachment).catch((error: unknown) => ({ problem: redact(messageOf(error)) }))),
    })),
  );
  const logCount = results.filter((result) => 'log' in result).length;
  const gistLimit = Math.min(LONGEST_GIST, Math.floor(GIST_CHARACTERS / logCount));
  for (const result of results) {
    const { name } = result;
    if ('problem' in result) {
      files.leftOut.push(`Left out ${name}: ${result.problem.replace(/\.$/, '')}.`);
    } else if ('log' in result) {
      const log = redact(result.log);
      const artifact = await records.saveArtifact(incidentId, excerpt(log, MAX_ARTIFACT_CHARACTERS));
      files.logs.push({ name, gist: gistOfLog(log, gistLimit), artifact });
    } else if (files.screenshots.length < MAX_SCREENSHOTS) {
      files.screenshots.push({ name, artifact: await records.saveArtifact(incidentId, result.image) });
    } else {
      files.leftOut.push(`Left out ${name}: ${MAX_SCREENSHOTS} screenshots are taken.`);
    }
  }
  const more = attachments.length - results.length;
  if (more > 0) files.leftOut.push(`Left out ${plural(more, 'more attachment')}: ${MAX_ATTACHMENTS} are read.`);
  return files;
}
