import { createRequire } from 'node:module';
import { TextDecoder } from 'node:util';
import { UsageError } from '../domain/errors.ts';

/** The code pages of other scripts, by the name that chardet gives each or its near twin. */
const DETECTED: Record<string, string> = {
  'windows-1251': 'windows-1251',
  'windows-1253': 'windows-1253',
  'ISO-8859-7': 'windows-1253',
  'windows-1255': 'windows-1255',
  'ISO-8859-8': 'windows-1255',
  'windows-1256': 'windows-1256',
  Shift_JIS: 'shift_jis',
  GB18030: 'gb18030',
  Big5: 'big5',
  'EUC-KR': 'euc-kr',
};

// A wrong guess garbles the text unnoticed, so it takes a sentence or two and a clear winner.
const LEAST_BYTES = 40;
// chardet scores the two kinds on different scales, and Thai gets a middling score as Chinese.
const LEAST_CONFIDENCE = { singleByte: 45, multiByte: 90 };
const LEAST_LEAD = 1.5;

/** The text in the code page that its words show, or null if they leave a doubt. For scripts other than Latin. */
export function decodeDetected(bytes: Buffer): string | null {
  // Stack traces and code would outvote the prose.
  const words = bytes.toString('latin1').split(/[ \t\r\n]+/);
  const sample = Buffer.from(words.filter((word) => /[\x80-\xFF]/.test(word)).join(' '), 'latin1');
  if (sample.length < LEAST_BYTES) return null;
  // Loaded here, because every command reads a config and hardly any needs this.
  const { analyse }: typeof import('chardet') = createRequire(import.meta.url)('chardet');
  const [best, next] = analyse(sample);
  const codePage = best && DETECTED[best.name];
  if (!codePage) return null;
  const least = LEAST_CONFIDENCE[codePage.startsWith('windows-') ? 'singleByte' : 'multiByte'];
  if (best.confidence < Math.max(least, LEAST_LEAD * (next?.confidence ?? 0))) return null;
  return decodeWhole(bytes, decoderFor(codePage));
}

export function decoderFor(codePage: string): TextDecoder {
  try {
    return new TextDecoder(codePage, { fatal: true });
  } catch (cause) {
    throw new UsageError(`WARROOM_CODE_PAGE is "${codePage}": give a name such as windows-1250 or shift_jis.`, {
      cause,
    });
  }
}

/** Null if some of the bytes are no text in that code page. */
export function decodeWhole(bytes: Buffer, decoder: TextDecoder): string | null {
  try {
    return decoder.decode(bytes);
  } catch {
    return null;
  }
}
