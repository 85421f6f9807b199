/** Reads a query from left to right with sticky regular expressions, and knows how many brackets are open. */
export class Scanner {
  at = 0
  depth = 0
  readonly #text: string

  constructor(text: string) {
    this.#text = text
  }

  /** Whether the query ends here, or the bracket that is open does. */
  get isAtEnd(): boolean {
    return this.at >= this.#text.length || (this.depth > 0 && this.#text[this.at] === ')')
  }

  peek(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.at
    return sticky.exec(this.#text)
  }

  /** Moves past a match, and gives its group if it has one. */
  take(sticky: RegExp): string | undefined {
    const match = this.peek(sticky)
    this.at += match?.[0].length ?? 0
    return match?.[1] ?? match?.[0]
  }

  /**
   * Like `take`, but leaves the closing brackets at the end that belong to open ones. So in `(face=Si(111))`
   * the value is `Si(111)`.
   */
  takeInBrackets(sticky: RegExp): string | undefined {
    const text = this.take(sticky) ?? ''
    const surplus = text.split(')').length - text.split('(').length
    const closers = Math.max(0, Math.min(this.depth, surplus, text.length - text.search(/\)*$/)))
    this.at -= closers
    return text.slice(0, text.length - closers) || undefined
  }

  /** Where the text closes a bracket that it has not opened, or -1. */
  static firstUnopened(text: string): number {
    let depth = 0
    for (let at = 0; at < text.length; at++) {
      if (text[at] === '(') depth++
      if (text[at] === ')' && --depth < 0) return at
    }
    return -1
  }
}
