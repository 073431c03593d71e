import { isUtf8 } from 'node:buffer';
import { UsageError } from '../domain/errors.ts';
import { decodeDetected, decoderFor, decodeWhole } from './code-pages.ts';

type Utf16 = 'utf-16le' | 'utf-16be';

// Bytes 0x80 to 0x9F of Windows-1252. Some Node 20 releases decode that label as Latin-1, which lacks them.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

const UTF8_SEQUENCE_OR_BYTE = /[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}|[\xF0-\xF4][\x80-\xBF]{3}|[\x80-\xFF]/g;

const FOUR_WORDS_IN_A_ROW = /[\xC0-\xFF]{2}(?: [\xC0-\xFF]{2,}){3}/;

// Shift JIS has ASCII among its second bytes, so its words show otherwise: each kana starts with one of two rare bytes.
const SHIFT_JIS_KANA = /(?:[\x82\x83][\x40-\x7E\x80-\xF1]){2}/;

/** Text as any common editor saved it, without a byte-order mark and with LF line ends. `name` is for the error. */
export function decodeText(bytes: Uint8Array, name = 'The input'): string {
  const utf16 = markedUtf16(bytes) ?? unmarkedUtf16(bytes);
  const text = new TextDecoder(utf16 ?? 'utf-8').decode(bytes);
  if (looksBinary(text)) throw new UsageError(`${name} is not a text file: save it as plain text in UTF-8.`);
  return (utf16 || isUtf8(bytes) ? text : decodeLegacy(Buffer.from(bytes), text, name))
    .replace(/^\uFEFF+/, '')
    .replaceAll('\0', '')
    .replace(/\r{0,2}\n|\r/g, '\n');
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

/** A Windows code page, or UTF-8 with a few bytes of Windows-1252 pasted in. */
function decodeLegacy(bytes: Buffer, asUtf8: string, name: string): string {
  const raw = bytes.toString('latin1');
  if (count(asUtf8, /[\u0080-\uFFFC]/g) >= count(asUtf8, /\uFFFD/g)) {
    return raw.replace(UTF8_SEQUENCE_OR_BYTE, (unit) =>
      unit.length > 1 ? Buffer.from(unit, 'latin1').toString() : fromWindows1252(unit),
    );
  }
  // Like a locale, it belongs to the process: the config file is itself read here.
  const named = process.env.WARROOM_CODE_PAGE ? decoderFor(process.env.WARROOM_CODE_PAGE) : null;
  if (named?.encoding === 'windows-1252') return fromWindows1252(raw);
  if (named) return decodeWhole(bytes, named) ?? refuse(name, named.encoding);
  if (isOtherScript(raw)) return decodeDetected(bytes) ?? refuse(name, 'Windows-1252');
  // The Latin code pages cannot be told apart.
  return fromWindows1252(raw);
}

/** Western words have an accent here and there; in other scripts whole words lie outside ASCII. */
function isOtherScript(raw: string): boolean {
  const inLongWords = count(raw, /([\xA1-\xFF])(?!\1{3})[\xA1-\xFF]{3,}/g);
  return inLongWords * 3 > count(raw, /[\x80-\xFF]/g) || FOUR_WORDS_IN_A_ROW.test(raw) || SHIFT_JIS_KANA.test(raw);
}

function refuse(name: string, expected: string): never {
  throw new UsageError(
    `${name} is in a code page other than ${expected}: save it as UTF-8, or name its code page in WARROOM_CODE_PAGE.`,
  );
}

function fromWindows1252(latin1: string): string {
  return latin1.replace(/[\x80-\x9F]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
}

function looksBinary(text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the ones that are rare even in a terminal log
  return count(text, /[\x00-\x06\x0E-\x19\x1C-\x1F]/g) > Math.max(2, text.length / 20);
}

function count(text: string, pattern: RegExp): number {
  return text.length - text.replace(pattern, '').length;
}
