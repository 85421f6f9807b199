// Tells a slip of the fingers from a different word.

/** Whether one text is probably the other, mistyped. Short words and numbers differ on purpose. */
export function isSlip(typed: string, meant: string): boolean {
  const length = Math.max(typed.length, meant.length)
  const allowed = length >= 10 ? 2 : 1
  if (length < 4 || Math.abs(typed.length - meant.length) > allowed) return false
  if (typed.replace(/\D/g, '') !== meant.replace(/\D/g, '')) return false
  // Among words of four letters, only swapped ones are a slip: `date` is not `rate`.
  if (length === 4 && [...typed].sort().join() !== [...meant].sort().join()) return false
  return isWithin(typed, meant, allowed)
}

/** An edit adds, drops or changes a letter, or swaps two. The common libraries count a swap as two edits. */
function isWithin(a: string, b: string, edits: number): boolean {
  if (a === b) return true
  if (edits === 0) return false
  let at = 0
  while (a[at] === b[at]) at++
  const skipping = (ofA: number, ofB: number): boolean =>
    isWithin(a.slice(at + ofA), b.slice(at + ofB), edits - 1)
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at]
  return skipping(1, 0) || skipping(0, 1) || skipping(1, 1) || (isSwap && skipping(2, 2))
}
