import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { z } from 'zod';
import { UsageError } from '../../domain/errors.ts';
import { plural } from '../../domain/text.ts';
import { defineTool } from '../../services/tool.ts';
import { confine, type Place } from '../../workspace/confine.ts';
import { asText, lineRange, numbered, readBytes, splitLines } from './file-text.ts';
import { replaceText } from './replace.ts';
import type { Tool, ToolContext } from './tool.ts';

const path = z.string().min(1).describe("Path from the repository's root, such as src/cart.js.");

async function locate(context: ToolContext, given: string): Promise<Place> {
  return confine((await context.workspace()).workTree.root, given);
}

async function locateToChange(context: ToolContext, given: string): Promise<Place> {
  const place = await locate(context, given);
  if (!(await context.workspace()).workTree.isKeptElsewhere(place.relative)) return place;
  throw new UsageError(
    `"${given}" is in a submodule or in Git LFS, so no fix can change it. Change the code that uses it, or report that the fault is there.`,
  );
}

export const readFileTool: Tool = defineTool({
  name: 'read_file',
  description:
    'Read a text file of the repository as it is now in your workspace. Each line comes after its number and a tab, ' +
    'which are not part of the file. A long file comes in pages: give a range to go straight to the part you need.',
  input: z.strictObject({ path, ...lineRange }),
  readOnly: true,
  async run(input, context) {
    const text = asText(await readBytes(await locate(context, input.path)), input.path);
    return numbered(context.redact(text), input);
  },
});

export const editFileTool: Tool = defineTool({
  name: 'edit_file',
  description:
    'Replace one passage of a file in your workspace, and see the result. old_string must occur exactly once, white ' +
    "space included, so read the file first. The file's line ends and encoding are kept. For a new file use write_file.",
  input: z.strictObject({
    path,
    old_string: z.string().min(1).describe('The exact text to replace, without line numbers.'),
    new_string: z.string().describe('What to put in its place; empty to delete it.'),
    replace_all: z.boolean().optional().describe('Replace every occurrence.'),
  }),
  readOnly: false,
  async run({ path, old_string: before, new_string: after, replace_all: all = false }, context) {
    if (before === after) throw new UsageError('old_string and new_string are the same. Put the change in new_string.');
    const place = await locateToChange(context, path);
    const original = await readBytes(place);
    asText(original, path);
    const { bytes, lines } = replaceText(original, before, after, all);
    await writeFile(place.absolute, bytes);
    const [first = 1] = lines;
    const range = { start_line: Math.max(1, first - 3), end_line: first + splitLines(after).length + 2 };
    const view = numbered(context.redact(bytes.toString()), range);
    return `Made ${plural(lines.length, 'replacement')} in ${place.relative}. It now reads:\n${view}`;
  },
});

export const writeFileTool: Tool = defineTool({
  name: 'write_file',
  description:
    'Create a file in your workspace, with any folders it needs, or replace all of an existing one. ' +
    'To change part of a file use edit_file, which keeps the diff small.',
  input: z.strictObject({ path, content: z.string().describe('The whole content of the file.') }),
  readOnly: false,
  async run({ path, content }, context) {
    const place = await locateToChange(context, path);
    const old = existsSync(place.absolute) ? (await readBytes(place)).toString() : null;
    if (old !== null && content.includes('[redacted]') && context.redact(old) !== old) {
      throw new UsageError(`That would overwrite a real value in ${path} with [redacted]. Use edit_file around it.`);
    }
    await mkdir(dirname(place.absolute), { recursive: true }).catch(() => {
      throw new UsageError(`The folder of "${path}" cannot be made, as a file is in its way. Choose another path.`);
    });
    await writeFile(place.absolute, content);
    return `${old === null ? 'Created' : 'Replaced'} ${place.relative} (${plural(splitLines(content).length, 'line')}).`;
  },
});
