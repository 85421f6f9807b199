// Turns bytes into text, working out the encoding where it is not given or is given wrongly.

export interface Decoded {
  readonly text: string
  /** As `TextDecoder` names it. */
  readonly encoding: string
  /** Whether nothing in the bytes or their label proves the encoding. */
  readonly guessed: boolean
}

const BYTE_ORDER_MARKS: readonly [encoding: string, mark: number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
]
const SAMPLE_BYTES = 4096

/**
 * Decodes a file that a person saved. The bytes are trusted more than the declared `charset`, which is often
 * a default that nobody chose. Text in a legacy encoding is almost never valid UTF-8 by accident.
 */
export function decodeText(bytes: Uint8Array, charset?: string): Decoded {
  const evident = evidentEncoding(bytes)
  if (evident) return { text: new TextDecoder(evident).decode(bytes), encoding: evident, guessed: false }

  const declared = charset === undefined ? undefined : canonical(charset)
  // ISO-2022-JP uses only ASCII bytes, so it would always pass for UTF-8.
  const candidates = declared === 'iso-2022-jp' ? [declared] : ['utf-8', declared]
  for (const encoding of candidates) {
    const text = encoding && strictly(bytes, encoding)
    if (encoding && text !== undefined) return { text, encoding, guessed: false }
  }
  const legacy = new TextDecoder('windows-1252').decode(bytes)
  const mended = mostlyUtf8(bytes, legacy)
  if (mended) return { text: mended, encoding: 'utf-8', guessed: true }
  return eastAsian(bytes) ?? { text: legacy, encoding: 'windows-1252', guessed: true }
}

/**
 * Decodes text that a program sent, trusting its `charset` and guessing nothing. Returns undefined if the
 * encoding is unknown, or the bytes are not valid in it.
 */
export function decodeExactly(bytes: Uint8Array, charset = 'utf-8'): string | undefined {
  const evident = evidentEncoding(bytes)
  if (evident) return strictly(bytes, evident)
  // `TextDecoder` would take this for Windows-1252.
  if (/^(iso[-_]?8859[-_]1|latin[-_]?1)$/i.test(charset)) return Buffer.from(bytes).toString('latin1')
  const declared = canonical(charset) ?? canonical(charset.replaceAll('_', '-'))
  return declared && strictly(bytes, declared)
}

/**
 * Mends a UTF-8 file to which an older program added a few characters in Windows-1252. `legacy` is the whole
 * file decoded as Windows-1252, so it has one character for each byte.
 */
function mostlyUtf8(bytes: Uint8Array, legacy: string): string | undefined {
  const decoder = new TextDecoder()
  let balance = 0
  const text = legacy.replace(/[\u0080-\uffff]+/g, (run, at: number) => {
    const decoded = decoder.decode(bytes.subarray(at, at + run.length))
    const isValid = !decoded.includes('\ufffd')
    balance += isValid ? run.length : -run.length
    return isValid ? decoded : run
  })
  return balance > 0 ? text : undefined
}

/**
 * How to tell the double-byte encodings from each other and from Western text. The patterns are over bytes.
 * `usual` is an everyday character, and `telling` is something that Western text does not hold by accident:
 * two such characters in a row, or the encoding's own °, ℃ or μ.
 */
const EAST_ASIAN = [
  {
    encoding: 'shift_jis',
    usual: /[\x81-\x98][\x40-\xfc]|[\xa1-\xdf]/g,
    telling: /(?:[\x81-\x98][\x40-\xfc]){2}|[\x81\x83][\x80-\xfc]/,
  },
  // Korean uses a part of the range of Chinese, so it takes more text to tell.
  {
    encoding: 'euc-kr',
    usual: /[\xa1-\xa7\xb0-\xc8][\xa1-\xfe]/g,
    telling: /^(?:[^\xb0-\xff]*(?:[\xb0-\xc8][\xa1-\xfe])){16}/,
  },
  {
    encoding: 'gbk',
    usual: /[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe]/g,
    telling: /(?:[\xb0-\xd7][\xa1-\xfe]){2}|\xa1[\xe3\xe6]|\xa6\xcc/,
  },
]
// Names and technical terms bring a few rare characters.
const MAX_RARE_SHARE = 0.15

function eastAsian(bytes: Uint8Array): Decoded | undefined {
  const raw = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1')
  const highBytes = (text: string): number => text.replace(/[^\x80-\xff]+/g, '').length
  for (const { encoding, usual, telling } of EAST_ASIAN) {
    if (!telling.test(raw) || highBytes(raw.replace(usual, '')) > MAX_RARE_SHARE * highBytes(raw)) continue
    const text = strictly(bytes, encoding)
    if (text !== undefined) return { text, encoding, guessed: true }
  }
  return undefined
}

/** What a byte order mark or the zeros of UTF-16 show, which takes no decoding. */
export const evidentEncoding = (bytes: Uint8Array): string | undefined =>
  markedEncoding(bytes) ?? unmarkedUtf16(bytes)

const markedEncoding = (bytes: Uint8Array): string | undefined =>
  BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte))?.[0]

/** In UTF-16, every digit, delimiter and line end has a zero byte, and always on the same side. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const pairs = Math.floor(Math.min(bytes.length, SAMPLE_BYTES) / 2)
  let little = 0
  let big = 0
  for (let pair = 0; pair < pairs; pair++) {
    const [first, second] = [bytes[2 * pair], bytes[2 * pair + 1]]
    if (first && !second) little++
    if (second && !first) big++
  }
  if (Math.max(little, big) < Math.max(2, pairs / 5)) return undefined
  if (little > 4 * big) return 'utf-16le'
  return big > 4 * little ? 'utf-16be' : undefined
}

function canonical(label: string): string | undefined {
  try {
    const { encoding } = new TextDecoder(label)
    // Real UTF-16 would have been detected already, and almost any bytes decode as UTF-16 without an error.
    return encoding.startsWith('utf-16') ? undefined : encoding
  } catch {
    return undefined
  }
}

function strictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: false }).decode(bytes)
  } catch {
    return undefined
  }
}
