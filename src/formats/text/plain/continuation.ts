// A bracket that is not closed within this many lines is taken as an ordinary character.
const MAX_CONTINUATION_LINES = 1000
const CLOSERS: Readonly<Record<string, string>> = { '[': ']', '{': '}', '"""': '"""', "'''": "'''" }

const isKeyed = (line: string): boolean => /^(?:\[\p{L}|\w[\w .-]*=)/u.test(line.trimStart())

function withoutRemark(line: string): string {
  const start = line.lastIndexOf('# ')
  return start < 0 || /["']/.test(line.slice(start)) ? line : line.slice(0, start)
}

/** Joins a list or a string that runs over several lines, and a `:KEY:` with the value on the next line. */
export function joinContinued(lines: readonly string[]): string[] {
  const joined: string[] = []
  // Where the search for each closer last ended in vain, so that no line is searched twice.
  const searched = new Map<string, number>()
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? ''
    if (/^:\w[^:]*:$/.test(line)) {
      const value = lines[at + 1]?.startsWith(':') ? '' : lines[++at]
      joined.push(`${line.slice(1)} ${value?.trim() ?? ''}`)
      continue
    }
    const [opening = '', opener = ''] = /^[^=]+=\s*([[{]|"""|''')/.exec(line) ?? []
    const closer = CLOSERS[opener]
    let last = at
    if (closer && !line.includes(closer, opening.length)) {
      const limit = Math.min(lines.length, at + MAX_CONTINUATION_LINES)
      let end = Math.max(at + 1, searched.get(closer) ?? 0)
      while (end < limit && !lines[end]?.includes(closer)) end++
      searched.set(closer, end)
      const runsIntoKeys = opener.length === 1 && [at + 1, end].some((index) => isKeyed(lines[index] ?? ''))
      if (end < limit && !runsIntoKeys) last = end
    }
    const parts = lines.slice(at, last + 1)
    const isList = last > at && opener.length === 1
    joined.push((isList ? parts.map(withoutRemark) : parts).join('\n'))
    at = last
  }
  return joined
}

const MAX_CELL_LINES = 20
const MAX_ROW_LENGTH = 5000
const OPEN_CELL = /(?:^|[\t,;])"[^"](?:[^"]|"")*$/
// A quotation mark that is a whole cell means "as above".
const CELL_END = /^(?:(?:[^"]|"")*[^\t,;=])?"(?:[\t,;]|$)/

const endsInCell = (row: string): boolean =>
  row.length <= MAX_ROW_LENGTH && OPEN_CELL.test(row) && row.split('"').length % 2 === 0

/** Undoes what a spreadsheet adds: a first line that names the delimiter, and line breaks in quoted cells. */
export function wholeRows(lines: readonly string[]): string[] {
  const rows: string[] = []
  for (let at = /^"?sep=."?[\s,;]*$/i.test(lines[0] ?? '') ? 1 : 0; at < lines.length; at++) {
    let row = lines[at] ?? ''
    while (endsInCell(row)) {
      const below = lines.slice(at + 1, at + MAX_CELL_LINES)
      const last = below.findIndex((line) => line.replaceAll('""', '').includes('"'))
      if (!CELL_END.test(below[last]?.slice(0, MAX_ROW_LENGTH) ?? '')) break
      row = [row, ...below.slice(0, last + 1)].join(' ')
      at += last + 1
    }
    rows.push(row)
  }
  return rows
}
