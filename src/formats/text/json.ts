// Parses JSON, keeping repeated keys and every digit of a number.

import { type Group, Malformed, type Parsed, type Tree } from '../fields/tree.ts'

const SPACE = /[ \t\n]*/y
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null|NaN|-?Infinity/y
const UNESCAPED = /[ !#-[\]-\uffff]*/y
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y

/**
 * The values of a JSON text: one, or with `lines` one on each line. `JSON.parse` would not do, since it drops
 * repeated keys, refuses Python's NaN and Infinity, and does not always say where a fault is.
 */
export function parseJson(text: string, lines: boolean): Tree[] {
  const scanner = new Scanner(text)
  const values: Tree[] = []
  readValue(scanner, values)
  for (;;) {
    const gap = scanner.match(SPACE)
    if (scanner.atEnd) return values
    if (!lines || !gap?.includes('\n')) throw scanner.expected('the end of the document')
    readValue(scanner, values)
  }
}

/** The values up to the first fault, for a file of which only the start is at hand. */
export function parseJsonStart(text: string): Parsed {
  const scanner = new Scanner(text.replaceAll('\r', '\n'))
  const tree: Tree[] = []
  try {
    while (!scanner.atEnd) readValue(scanner, tree)
  } catch (error) {
    if (!(error instanceof Malformed)) throw error
  }
  return { tree }
}

/** Adds one value to `root`. It keeps its own stack, so that no depth of nesting overflows the runtime's. */
function readValue(scanner: Scanner, root: Tree[]): void {
  const open: (Tree[] | Group)[] = []
  do {
    const parent = open.at(-1) ?? root
    const name = Array.isArray(parent) ? '' : scanner.key()
    const tree = scanner.take('{') ? { members: [] } : scanner.take('[') ? [] : scanner.scalar()
    if (Array.isArray(parent)) parent.push(tree)
    else parent.members.push({ name, tree })

    if (tree !== null && typeof tree === 'object' && !scanner.take(closerOf(tree))) {
      open.push(tree)
      continue
    }
    for (let inner = open.at(-1); inner && !scanner.take(','); inner = open.at(-1)) {
      if (!scanner.take(closerOf(inner))) throw scanner.expected(`a comma or ${closerOf(inner)}`)
      open.pop()
    }
  } while (open.length > 0)
}

const closerOf = (tree: Tree[] | Group): string => (Array.isArray(tree) ? ']' : '}')

class Scanner {
  readonly #text: string
  #at = 0

  constructor(text: string) {
    this.#text = text
  }

  get atEnd(): boolean {
    return this.#at === this.#text.length
  }

  match(pattern: RegExp): string | undefined {
    const start = this.#at
    pattern.lastIndex = start
    if (!pattern.test(this.#text)) return undefined
    this.#at = pattern.lastIndex
    return this.#text.slice(start, this.#at)
  }

  take(sign: string): boolean {
    if (this.#text.charCodeAt(this.#at) <= 0x20) this.match(SPACE)
    if (this.#text[this.#at] !== sign) return false
    this.#at++
    return true
  }

  key(): string {
    if (!this.take('"')) throw this.expected('a key in double quotes')
    const name = this.#restOfString()
    if (!this.take(':')) throw this.expected('a colon')
    return name
  }

  scalar(): string | null {
    if (this.take('"')) return this.#restOfString()
    const literal = this.match(LITERAL)
    if (literal === undefined) throw this.expected('a value')
    return literal === 'null' ? null : literal
  }

  expected(what: string): Malformed {
    const found = JSON.stringify(this.#text[this.#at])
    return new Malformed(`expected ${what}, but ${this.atEnd ? 'the text ends' : `found ${found}`}`, this.#at)
  }

  #restOfString(): string {
    const start = this.#at - 1
    do this.match(UNESCAPED)
    while (this.match(ESCAPE))
    if (this.#text[this.#at] === '\\') throw new Malformed('a backslash must be written as \\\\', this.#at)
    if (this.#text[this.#at] !== '"') throw this.expected('a closing quotation mark')
    return JSON.parse(this.#text.slice(start, ++this.#at))
  }
}
