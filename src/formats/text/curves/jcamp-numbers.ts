// Unpacks the table of a JCAMP-DX file, in which a letter may stand for a sign and a first digit.

// A value, a difference from the value before, and a count of repetitions. Each letter's place is its digit.
const VALUE = { positive: '@ABCDEFGHI', negative: ' abcdefghi' }
const DIFFERENCE = { positive: '%JKLMNOPQR', negative: ' jklmnopqr' }
const REPETITIONS = ' STUVWXYZs'
// A real exponent always has a sign, so any other E is a digit.
const TOKEN = /[-+]?[\d.]+(?:[eE][-+]\d\d+)?|[@%A-Za-s][\d.]*|[^\s,;]/g

/**
 * The y values of lines that each begin with an x. Undefined unless there are exactly `count`, which also
 * bounds the work that a count of repetitions can cause.
 */
export function ordinatesOf(lines: Iterable<string>, count: number): number[] | undefined {
  const ys: number[] = []
  let difference: number | undefined
  for (const line of lines) {
    // After a line that ends in a difference, the next one repeats the last value as a check.
    let isCheck = difference !== undefined
    for (const [token] of line.matchAll(TOKEN).drop(1)) {
      if (ys.length > count) return undefined
      const repetitions = REPETITIONS.indexOf(token.charAt(0))
      if (repetitions > 0) {
        const more = Number(repetitions + token.slice(1)) - 1
        if (!(ys.length + more <= count)) return undefined
        for (let turn = 0; turn < more; turn++) ys.push((ys.at(-1) ?? Number.NaN) + (difference ?? 0))
        continue
      }
      difference = unpacked(token, DIFFERENCE)
      const y =
        difference === undefined
          ? (unpacked(token, VALUE) ?? Number(token))
          : (ys.at(-1) ?? Number.NaN) + difference
      if (!isCheck) ys.push(y)
      isCheck = false
    }
  }
  return ys.length === count ? ys : undefined
}

function unpacked(token: string, { positive, negative }: typeof VALUE): number | undefined {
  const [up, down] = [positive.indexOf(token.charAt(0)), negative.indexOf(token.charAt(0))]
  if (up >= 0) return Number(up + token.slice(1))
  return down > 0 ? -Number(down + token.slice(1)) : undefined
}
