// Tests the first bytes of a file, by which its format is known.

/** Each character of the text is one byte. */
export const startOf = (head: Buffer, length = 64): string => head.toString('latin1', 0, length)

export const hasSignature = (head: Buffer, signature: string): boolean =>
  startOf(head, signature.length) === signature
