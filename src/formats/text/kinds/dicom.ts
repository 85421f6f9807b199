import type { Member, Parsed } from '../../fields/tree.ts'

// (0018,0060) DS [80]     #   2, 1 KVP
const START = /^\([\da-f]{4},[\da-f]{4}\) ([a-z?]{2}) /i
const END = /^# *(?:\d+|u\/l), *\d+ (\S.*)$/
// Sequences and their items only frame other elements.
const FRAMES = ['SQ', 'na']

/** Eight digits alone would be read as a number. */
const dashed = (day: string): string => day.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')

function elementOf(line: string): (Member & { kind: string }) | undefined {
  const [start, kind = ''] = START.exec(line) ?? []
  const end = line.lastIndexOf('#')
  const name = start && END.exec(line.slice(end))?.[1]
  if (!name) return undefined
  const value = line.slice(start.length, end).trim()
  if (/^\((?:no value available|not loaded)\)$/.test(value)) return { name, kind, tree: '' }
  const bare = value.replace(/^\[(.*)\]$|^=/s, '$1')
  // In the DICOM types for long text, a backslash does not separate values.
  const values = ['LT', 'ST', 'UT'].includes(kind) ? [bare] : bare.split('\\')
  return { name, kind, tree: kind === 'DA' ? values.map(dashed) : values }
}

export const isDicomDump = (lines: readonly string[]): boolean =>
  elementOf(lines.find((line) => /^\s*[^\s#]/.test(line))?.trim() ?? '') !== undefined

/** What DCMTK's dcmdump prints, where an element's name follows its value. */
export function parseDicomDump(lines: readonly string[]): Parsed {
  const members: Member[] = []
  const prose: string[] = []
  for (const line of lines) {
    const element = elementOf(line.trim())
    if (!element) prose.push(line)
    else if (!FRAMES.includes(element.kind)) members.push({ name: element.name, tree: element.tree })
  }
  return { tree: { members }, prose }
}
