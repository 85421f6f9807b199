// Tests the first bytes of a file, by which its format is known.

/** Each character of the text is one byte. */
export const startOf = (head: Buffer, length = 64): string => head.toString('latin1', 0, length)

export const hasSignature = (head: Buffer, signature: string, at = 0): boolean =>
  head.toString('latin1', at, at + signature.length) === signature
