import { isUtf8 } from 'node:buffer';
import { UsageError } from '../domain/errors.ts';

type Utf16 = 'utf-16le' | 'utf-16be';

// Bytes 0x80 to 0x9F of Windows-1252. Some Node 20 releases decode that label as Latin-1, which lacks them.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

/** Text as any common editor saved it, without a byte-order mark and with LF line ends. `name` is for the error. */
export function decodeText(bytes: Uint8Array, name = 'The input'): string {
  const text = decode(bytes);
  if (looksBinary(text)) throw new UsageError(`${name} is not a text file: save it as plain text in UTF-8.`);
  return text.replace(/^\uFEFF+/, '').replace(/\r*\n|\r/g, '\n');
}

function decode(bytes: Uint8Array): string {
  const utf16 = markedUtf16(bytes) ?? unmarkedUtf16(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  const utf8 = new TextDecoder().decode(bytes);
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return marked || isMostlyUtf8(utf8, bytes) ? utf8 : fromWindows1252(bytes);
}

function markedUtf16(bytes: Uint8Array): Utf16 | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  return bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : null;
}

/** Text in a one-byte encoding has no zeros; UTF-16 has one beside every space, digit and line end. */
function unmarkedUtf16(bytes: Uint8Array): Utf16 | null {
  if (bytes.length % 2 !== 0) return null;
  let even = 0;
  let odd = 0;
  for (let at = 0; at < bytes.length; at += 2) {
    if (bytes[at] === 0) even++;
    if (bytes[at + 1] === 0) odd++;
  }
  if (Math.max(even, odd) * 40 <= bytes.length) return null;
  return odd >= even ? 'utf-16le' : 'utf-16be';
}

/** A log cut in the middle of a character is still UTF-8; a code page almost never forms valid sequences. */
function isMostlyUtf8(decoded: string, bytes: Uint8Array): boolean {
  if (isUtf8(bytes)) return true;
  return count(decoded, /[\u0080-\uFFFC]/g) > count(decoded, /\uFFFD/g);
}

function fromWindows1252(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[\x80-\x9F]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
}

function looksBinary(text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the ones that not even a terminal log holds
  return text.includes('\0') || count(text, /[\x01-\x06\x0E-\x19\x1C-\x1F]/g) > Math.max(2, text.length / 20);
}

function count(text: string, pattern: RegExp): number {
  return text.length - text.replace(pattern, '').length;
}
