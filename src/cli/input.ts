import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../domain/errors.ts';
import { type Complaint, parseComplaint } from '../text/complaint.ts';
import { readUserStream, readUserText } from '../text/read-user-text.ts';

/** The complaint: the words on the command line, then the file's text. `-` is standard input. */
export async function readComplaint(words: string[], file: string | undefined): Promise<Complaint> {
  let source = '';
  if (file === '-') source = await readUserStream(process.stdin, 'Standard input');
  else if (file !== undefined) source = await readUserText(file);
  const saved = parseComplaint(source, file === '-' ? 'Standard input' : (file ?? ''));
  return { ...saved, complaint: [words.join(' '), saved.complaint].filter((part) => part.trim() !== '').join('\n\n') };
}

export function requireComplaint(complaint: string): string {
  if (complaint.trim() !== '') return complaint;
  throw new UsageError('The complaint is empty: say what is wrong, as an argument or in a file given with --file.');
}

/** A daemon has another working folder than this command, so a path that exists here is made absolute. */
export function portableRepo(repo: string | undefined, projects: object): string | undefined {
  return repo && !Object.hasOwn(projects, repo) && existsSync(repo) ? resolve(repo) : repo;
}

/** An incident's id or name, given either or the path of its document. */
export function incidentIn(reference: string): string {
  return reference.replace(/^.*\//, '').replace(/\.md$/, '');
}

export function operatorName(): string {
  return process.env.USER || 'operator';
}
