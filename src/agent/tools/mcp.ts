import { createHash } from 'node:crypto';
import { type CallToolResult, CallToolResultSchema, type ContentBlock } from '@modelcontextprotocol/sdk/types.js';
import type { ToolResult, ToolSpec } from '../../domain/transcript.ts';
import { portableSchema } from './portable-schema.ts';

const MAX_NAME_LENGTH = 64;
const MAX_IMAGES = 4;
// In base64. Providers refuse a whole request over one image that is much larger.
const MAX_IMAGE_LENGTH = 5_000_000;

/** `mcp__SERVER__TOOL`. A name that some provider would refuse is mended, and kept distinct by a hash. */
export function qualifiedName(server: string, tool: string): string {
  const plain = `mcp__${server}__${tool}`;
  if (/^[\w-]+$/.test(plain) && plain.length <= MAX_NAME_LENGTH && !server.includes('__')) return plain;
  const hash = createHash('sha256')
    .update(JSON.stringify([server, tool]))
    .digest('hex')
    .slice(0, 8);
  return `${plain.replace(/[^\w-]/g, '_').slice(0, MAX_NAME_LENGTH - hash.length - 1)}_${hash}`;
}

/** A tool as a server lists it, before anything but its name is checked. */
export interface ListedTool {
  name: string;
  description?: unknown;
  inputSchema?: unknown;
}

/** Throws if no provider could be offered the tool. */
export function toSpec(tool: ListedTool, name: string, readOnly: boolean): ToolSpec {
  const description = typeof tool.description === 'string' ? tool.description : '';
  return { name, description, inputSchema: portableSchema(tool.inputSchema), readOnly };
}

export function toMcpResult({ text, isError, images = [] }: ToolResult): CallToolResult {
  const pictures = images.map((data) => ({ type: 'image' as const, data, mimeType: 'image/png' }));
  return { content: [{ type: 'text', text }, ...pictures], isError };
}

export function fromMcpResult(raw: unknown): ToolResult {
  const { content, structuredContent, isError = false } = CallToolResultSchema.parse(raw);
  const shown = content.filter(isUsableImage).slice(0, MAX_IMAGES);
  const texts = content.filter((block) => !shown.some((image) => image === block)).map(textOf);
  if (texts.length === 0 && structuredContent) texts.push(JSON.stringify(structuredContent));
  const text = texts.join('\n') || '[No text.]';
  return { text, isError, ...(shown.length > 0 && { images: shown.map(({ data }) => data) }) };
}

function isUsableImage(block: ContentBlock): block is Extract<ContentBlock, { type: 'image' }> {
  return block.type === 'image' && block.mimeType === 'image/png' && block.data.length <= MAX_IMAGE_LENGTH;
}

function textOf(block: ContentBlock): string {
  switch (block.type) {
    case 'text':
      return block.text;
    case 'resource':
      return 'text' in block.resource ? block.resource.text : `[Binary resource ${block.resource.uri} is left out.]`;
    case 'resource_link':
      return `${block.name}: ${block.uri}`;
    default:
      return `[Content of type ${block.mimeType} is left out.]`;
  }
}
