import { dirname, join } from 'node:path';
import type { Settings } from '../config/settings.ts';
import type { CaseFile, Incident } from '../domain/case-file.ts';
import { messageOf, UsageError } from '../domain/errors.ts';
import { PLACEHOLDER_TEXT } from '../domain/naming.ts';
import { documentAssets, renderDocument } from '../render/document.ts';
import { parseDocument } from '../render/parse-document.ts';
import { decodeText } from '../text/decode-text.ts';
import { digest } from '../text/digest.ts';
import type { IncidentServices } from './context.ts';

const SHIPMENT_HEADING = /^## PR (shipped|attempt declined)$/gm;

/** An eval's documents stay out of the wiki, where later agents would read them. */
export function documentPath(
  { home, wikiDir }: Settings,
  { name, project }: Pick<Incident, 'name' | 'project'>,
): string {
  const folder = project.blind ? join(home, 'evals', project.blind.evalId) : join(wikiDir, 'incidents');
  return join(folder, `${name}.md`);
}

/** This machine's copy, brought up to date with its screenshots. */
export async function refreshDocument({ settings, files }: IncidentServices, incident: Incident): Promise<void> {
  const path = documentPath(settings, incident);
  await files.refresh(path);
  await files.refresh(join(dirname(path), incident.name));
}

function placeholder({ id }: Incident): string {
  return `---\nid: "${id}"\nstatus: open\n---\n\n${PLACEHOLDER_TEXT}\n`;
}

/** Claims the document's file name. False if another incident has it, even one of another store that shares the wiki. */
export async function reserveDocument({ settings, files }: IncidentServices, incident: Incident): Promise<boolean> {
  const path = documentPath(settings, incident);
  try {
    if (await files.create(path, placeholder(incident))) return true;
    return parseDocument(String(await files.read(path))).id === incident.id;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).path) throw error;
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

export async function writeDocument(
  { settings, store, files, redact }: IncidentServices,
  file: CaseFile,
): Promise<string> {
  const { incident } = file;
  const path = documentPath(settings, incident);
  const fresh = redact(renderDocument(file));
  const ours = (await store.records.get(incident.id, 'document-versions')) ?? [digest(placeholder(incident))];
  const bytes = await files.read(path);
  const current = bytes && asText(bytes);
  const edited = current && !ours.includes(digest(current));

  await store.records.put(incident.id, 'document-versions', [...ours, digest(decodeText(Buffer.from(fresh)))]);
  for (const { name, base64 } of documentAssets(file)) {
    await files.write(join(dirname(path), incident.name, name), Buffer.from(base64, 'base64'));
  }
  await files.write(
    path,
    edited ? keepEdits(current, redact(renderDocument(file, { edited: true })), incident) : fresh,
  );
  return path;
}
