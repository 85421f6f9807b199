import type { Member, Parsed } from '../../fields/tree.ts'
import { isNumber } from '../plain/cells.ts'

interface Token {
  readonly text: string
  readonly quoted: boolean
}

// The digits in `5.4307(2)` are the standard uncertainty.
const UNCERTAINTY = /(?<=^[-+.\d]{1,30})\(\d+\)$/

export function isCif(lines: readonly string[]): boolean {
  const first = lines.find((line) => line.trim() !== '' && !line.trimStart().startsWith('#'))
  return /^data_[^\s=:]*$/i.test(first?.trim() ?? '') && lines.some((line) => /^\s*_\w/.test(line))
}

/** CIF and STAR: `_tag value`, and loops, whose columns are several values of their tags. */
export function parseCif(lines: readonly string[]): Parsed {
  const members: Member[] = []
  const prose: string[] = []
  let tags: string[] = []
  let values: Token[] = []
  let looping = false
  const flush = (): void => {
    const isTable =
      looping && values.length > tags.length && values.every(({ text }) => isNumber(plain(text)))
    values.forEach(({ text, quoted }, at) => {
      const tag = tags[at % tags.length]
      if (tag === undefined) prose.push(text)
      else if (!isTable && (quoted || !/^[.?]$/.test(text)))
        members.push({ name: tag, tree: quoted ? text : plain(text) })
      if (!isTable && !quoted && plain(text) !== text) prose.push(text)
    })
    tags = []
    values = []
    looping = false
  }

  for (const token of tokensOf(lines, prose)) {
    if (token.quoted || !/^(?:_|loop_$|data_|save_)/i.test(token.text)) {
      values.push(token)
      continue
    }
    const isTag = token.text.startsWith('_')
    if (!isTag || !looping || values.length > 0) flush()
    if (isTag) tags.push(token.text.slice(1, 200))
    else if (/^loop_/i.test(token.text)) looping = true
    else prose.push(token.text.slice('data_'.length))
  }
  flush()
  return { tree: { members }, prose }
}

const plain = (text: string): string => (text.endsWith(')') ? text.replace(UNCERTAINTY, '') : text)

function* tokensOf(lines: readonly string[], comments: string[]): Generator<Token> {
  let block: string[] | undefined
  for (const line of lines) {
    if (line.startsWith(';')) {
      if (block) yield { text: block.join('\n'), quoted: true }
      block = block ? undefined : [line.slice(1)]
    } else if (block) block.push(line)
    else {
      // A quotation mark closes only before a space, and one that is never closed runs to the end of the
      // line.
      for (const [word, quote, inner] of line.matchAll(/#.*|(['"])(.*?)(?:\1(?=\s|$)|$)|\S+/gs)) {
        if (word.startsWith('#')) comments.push(word)
        else yield { text: inner ?? word, quoted: quote !== undefined }
      }
    }
  }
  if (block) yield { text: block.join('\n'), quoted: true }
}
