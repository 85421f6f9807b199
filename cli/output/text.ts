// Control characters can drive a terminal, and the bidirectional ones can disguise a name.
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu

/** Makes text from users or from the server safe to show, on one line. */
export function printable(text: string): string {
  return text.replace(/[\t\r\n]+/g, ' ').replace(UNPRINTABLE, '\uFFFD')
}

/** Like `printable`, but keeps the lines and tabs of a document. */
export function printableLines(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(UNPRINTABLE, (mark) => (/[\t\n]/.test(mark) ? mark : '\uFFFD'))
}

/** JSON of the same value, with what `JSON.stringify` leaves unprintable escaped too. */
export function printableJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(UNPRINTABLE, (mark) =>
    mark === '\n' ? mark : `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}
