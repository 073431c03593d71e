import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Settings } from '../config/settings.ts';
import type { CaseFile, Incident } from '../domain/case-file.ts';
import { messageOf, UsageError } from '../domain/errors.ts';
import { PLACEHOLDER_TEXT } from '../domain/naming.ts';
import { decodeText } from '../files/decode-text.ts';
import { writeAtomically } from '../files/write-atomically.ts';
import { documentAssets, renderDocument } from '../render/document.ts';
import { parseDocument } from '../render/parse-document.ts';
import type { Services } from '../services/services.ts';
import { digest } from '../store/records.ts';

const SHIPMENT_HEADING = /^## PR (shipped|attempt declined)$/gm;

export function documentPath({ wikiDir }: Settings, { name }: Pick<Incident, 'name'>): string {
  return join(wikiDir, 'incidents', `${name}.md`);
}

function placeholder({ id }: Incident): string {
  return `---\nid: "${id}"\nstatus: open\n---\n\n${PLACEHOLDER_TEXT}\n`;
}

/** Claims the document's file name. False if another incident has it, even one of another store that shares the wiki. */
export async function reserveDocument(settings: Settings, incident: Incident): Promise<boolean> {
  const path = documentPath(settings, incident);
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, placeholder(incident), { flag: 'wx' });
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall === 'open') return parseDocument(await readFile(path, 'utf8')).id === incident.id;
    throw new UsageError(`Cannot write ${path} (${messageOf(error)}): set "wiki" to a folder that is writable.`);
  }
}

function splitAtShipment(document: string): [body: string, shipment: string] {
  const at = [...document.matchAll(SHIPMENT_HEADING)].at(-1)?.index ?? document.length;
  return [document.slice(0, at), document.slice(at)];
}

/** A person's edits stay; warroom then only keeps the closing section on the pull request up to date. */
function keepEdits(edited: string, fresh: string, incident: Incident): string {
  const [body] = splitAtShipment(edited);
  if (!/^## Symptom$/m.test(body)) {
    const notes = edited.replace(placeholder(incident), '').trim();
    const [freshBody, shipment] = splitAtShipment(fresh);
    return `${freshBody.trimEnd()}\n\n## Notes\n\n${notes}\n\n${shipment}`;
  }
  return `${body.trimEnd()}\n\n${splitAtShipment(fresh)[1]}`;
}

/** An edit in an encoding that we cannot read must not keep the incident from closing. */
function asText(bytes: Buffer): string {
  try {
    return decodeText(bytes);
  } catch {
    return bytes.toString();
  }
}

export async function writeDocument({ settings, store, redact }: Services, file: CaseFile): Promise<string> {
  const { incident } = file;
  const path = documentPath(settings, incident);
  const fresh = redact(renderDocument(file));
  const ours = (await store.records.get(incident.id, 'document-versions')) ?? [digest(placeholder(incident))];
  const current = await readFile(path).then(asText, () => null);
  const edited = current && !ours.includes(digest(current));

  await store.records.put(incident.id, 'document-versions', [...ours, digest(decodeText(Buffer.from(fresh)))]);
  for (const { name, base64 } of documentAssets(file)) {
    await writeAtomically(join(dirname(path), incident.name, name), Buffer.from(base64, 'base64'));
  }
  await writeAtomically(path, edited ? keepEdits(current, fresh, incident) : fresh);
  return path;
}
