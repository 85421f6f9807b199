/** Keeps the first few of any number of entries that are offered, without sorting them all. */
export class Leaders<Entry> {
  /** Once there are enough: the last of them, which a new entry has to beat. */
  bar: Entry | undefined
  readonly #room: number
  readonly #compare: (a: Entry, b: Entry) => number
  #entries: Entry[] = []

  constructor(room: number, compare: (a: Entry, b: Entry) => number) {
    this.#room = room
    this.#compare = compare
  }

  admits(entry: Entry): boolean {
    return this.bar === undefined || this.#compare(entry, this.bar) < 0
  }

  add(entry: Entry): void {
    if (this.#entries.push(entry) >= 2 * this.#room) this.inOrder()
  }

  /** Also raises the bar as far as the entries allow. */
  inOrder(): Entry[] {
    this.#entries = this.#entries.sort(this.#compare).slice(0, this.#room)
    this.bar = this.#entries[this.#room - 1]
    return [...this.#entries]
  }
}

export function firstOf<Entry>(
  entries: readonly Entry[],
  room: number,
  compare: (a: Entry, b: Entry) => number,
): Entry[] {
  const leaders = new Leaders(room, compare)
  for (const entry of entries) if (leaders.admits(entry)) leaders.add(entry)
  return leaders.inOrder()
}
